-- The handshake and arbiter of traffic.v, and a signal that takes all nine logic values.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity tb is
end entity;

architecture simulation of tb is
  constant levels : std_logic_vector(0 to 9) := "UX01ZWLH-1";
  signal clk : std_logic := '0';
  signal n : unsigned(15 downto 0) := (others => '0');
  signal phase : unsigned(2 downto 0) := "000";
  signal valid, ready, nine : std_logic;
  signal req, gnt, both : std_logic_vector(1 downto 0);
  signal wide : unsigned(99 downto 0);
  signal rising : unsigned(0 to 7);
begin
  process
  begin
    for half in 1 to 2000 loop
      wait for 5 ns;
      clk <= not clk;
    end loop;
    wait;
  end process;

  n <= n + 1 when rising_edge(clk);
  phase <= n(2 downto 0);
  valid <= n(1) nand n(0);
  ready <= not n(0);
  req(0) <= '1' when phase <= 2 else '0';
  req(1) <= '1' when phase >= 1 and phase <= 5 else '0';
  gnt(0) <= '1' when phase = 1 or phase = 2 else '0';
  gnt(1) <= '1' when phase = 4 or phase = 5 else '0';
  wide <= n & to_unsigned(1, 84);
  rising <= n(7 downto 0);
  nine <= levels(to_integer(n) mod 10);
  both <= nine & 'L';
end architecture;
