"""The testbench of main.rs, for cocotb. Usage: python adder_test.py SIMULATOR FOLDER"""

import random
import sys
import time
from collections import Counter, deque
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.runner import check_results_file, get_runner
from cocotb.triggers import ClockCycles, RisingEdge
from cocotb.utils import get_sim_time

ROUNDS = 4_000
PERIOD = 2


async def transfer(dut: Any, address: int, write: int | None) -> bool:
    """Makes one transfer, and says whether it was acknowledged."""
    dut.wb_cyc_i.value = dut.wb_stb_i.value = 1
    dut.wb_adr_i.value = address
    dut.wb_we_i.value = int(write is not None)
    dut.wb_dat_i.value = write or 0
    while True:
        await RisingEdge(dut.clk)
        ack, err = bool(dut.wb_ack_o.value), bool(dut.wb_err_o.value)
        if ack or err:
            dut.wb_cyc_i.value = dut.wb_stb_i.value = 0
            return ack


async def monitor(dut: Any, sums: deque[int], coverage: Counter[str]) -> None:
    """Checks the protocol, and each sum that is read."""
    waiting = None
    while True:
        await RisingEdge(dut.clk)
        cyc, stb = bool(dut.wb_cyc_i.value), bool(dut.wb_stb_i.value)
        assert cyc or not stb
        request = None
        if stb:
            write = int(dut.wb_dat_i.value) if dut.wb_we_i.value else None
            request = (int(dut.wb_adr_i.value), write)
        assert not (waiting and cyc) or request == waiting
        waiting = request
        ack, err = bool(dut.wb_ack_o.value), bool(dut.wb_err_o.value)
        if ack or err:
            assert request and not (ack and err)
            coverage["refused"] += err
            if ack and request[1] is None:
                assert int(dut.wb_dat_o.value) == sums.popleft()
            waiting = None


@cocotb.test()
async def random_traffic(dut: Any) -> None:
    """Writes, sometimes to a wrong address, and reads back."""
    cocotb.start_soon(Clock(dut.clk, PERIOD).start(start_high=False))
    dut.wb_cyc_i.value = dut.wb_stb_i.value = dut.wb_adr_i.value = 0
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0
    sums: deque[int] = deque()
    coverage: Counter[str] = Counter()
    cocotb.start_soon(monitor(dut, sums, coverage))

    began, total = time.perf_counter(), 0
    for _ in range(ROUNDS):
        term = random.getrandbits(32)
        coverage["carry out"] += total + term > 0xFFFF_FFFF
        total = (total + term) & 0xFFFF_FFFF
        assert await transfer(dut, 0, term)
        for _ in range(random.randrange(3)):
            await RisingEdge(dut.clk)
        if random.randrange(10) == 0:
            assert not await transfer(dut, 1, term)
        sums.append(total)
        assert await transfer(dut, 0, None)
    rate = get_sim_time() / PERIOD / (time.perf_counter() - began)
    await RisingEdge(dut.clk)
    assert not sums and len(coverage) == 2 and min(coverage.values()) >= 50
    print(f"cycles a second: {rate:.0f}")


if __name__ == "__main__":
    simulator, folder = sys.argv[1:]
    runner = get_runner(simulator)
    source = Path(__file__).resolve().parents[2] / "tutorial" / "adder.v"
    runner.build(verilog_sources=[source], hdl_toplevel="adder", build_dir=folder)
    check_results_file(runner.test(test_module="adder_test", hdl_toplevel="adder", seed=1))
