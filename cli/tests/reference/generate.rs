//! Random programs whose output depends on every result in them.
//!
//! `x31` is a checksum, `x30` is scratch, `x29` counts rounds and `x28` points at the data. The
//! programs keep to what the specifications fix: no misaligned access, and `mtval` only after an
//! access fault.

use std::fmt::Write;

use ms8701_testbench::Random;

/// Each is a few instructions. `a|b` is one of several words, and a capital is a random operand:
/// the result D, P or N, which goes into the checksum, or a source or a constant.
const PATTERNS: &[&str] = &[
    "add|sub|sll|slt|sltu|xor|srl|sra|or|and D, S, S",
    "add|sub|sll|slt|sltu|xor|srl|sra|or|and D, S, S",
    "mul|mulh|mulhsu|mulhu|div|divu|rem|remu D, S, S",
    "addi|slti|sltiu|xori|ori|andi D, S, I",
    "slli|srli|srai D, S, F",
    "lui|auipc D, U",
    "li D, E",
    "li D, E",
    "mv D, x31",
    "c.sub|c.xor|c.or|c.and P, Q",
    "c.srli|c.srai|c.slli P, G",
    "c.li|c.addi|c.andi P, J",
    "c.lui N, G",
    "c.mv|c.add N, Q",
    "c.addi16sp sp, K; mv D, sp",
    "c.addi4spn P, sp, L",
    "lb|lbu D, B(x28)",
    "lh|lhu D, H(x28)",
    "lw D, W(x28)",
    "sb S, B(x28)",
    "sh S, H(x28)",
    "sw S, W(x28)",
    "mv x9, x28; c.sw Q, W(x9); c.lw P, W(x9)",
    "mv sp, x28; c.swsp S, W(sp); c.lwsp N, W(sp)",
    "addi x30, x28, W; amoswap.w|amoadd.w|amoxor.w|amoand.w|amoor.w D, S, (x30)",
    "addi x30, x28, W; amomin.w|amomax.w|amominu.w|amomaxu.w D, S, (x30)",
    "addi x30, x28, W; lr.w N, (x30); sc.w D, S, (x30)",
    "addi x30, x28, W; sc.w D, S, (x30)",
    "beq|bne|blt|bge|bltu|bgeu S, S, 1f; not x31, x31; 1:",
    "c.beqz|c.bnez Q, 1f; not x31, x31; 1:",
    "jal D, 1f; not x31, x31; 1:",
    "la x30, 1f + 7; jalr D, -6(x30); not x31, x31; 1:",
    "c.j|c.jal 1f; not x31, x31; 1: mv D, ra",
    "la x30, 1f; c.jr|c.jalr x30; not x31, x31; 1: mv D, ra",
    "csrrw|csrrs|csrrc D, mscratch|mtval , S",
    "csrrwi|csrrsi|csrrci D, mscratch|mtval , F",
    "andi x30, S, -2; csrrw D, mepc, x30",
    "andi x30, S, 7; csrrw|csrrs|csrrc D, mcause, x30",
    "andi x30, S, 0x88; csrrs|csrrc x30, mstatus, x30; andi D, x30, 0x88",
    "csrci mstatus, 8; li x30, 0x888; and x30, x30, S; csrs mie, x30; csrrw D, mie, zero",
    "fence|fence.i|c.nop",
    "la x30, 1f; ecall|ebreak|c.ebreak|unimp|c.unimp; 1:",
    "la x30, 1f; csrw mhartid|cycle , S; 1:",
    "la x30, 1f; lw|lbu|sw|sh S, W(zero); 1:",
    "la x30, 1f; jalr zero, W(zero); 1:",
];

const EXTREMES: [u64; 8] = [0, 1, 31, 32, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_8000, 0xFFFF_FFFF];

/// Patterns in a program.
const LENGTH: usize = 1500;

pub fn program(random: &Random, rounds: u32) -> String {
    let mut body = String::new();
    for _ in 0..LENGTH {
        let mut results = Vec::new();
        for step in random.pick(PATTERNS).split("; ") {
            let words: Vec<_> =
                step.split(' ').map(|word| fill(word, random, &mut results)).collect();
            // Otherwise the assembler would compress whatever it can.
            let compressed = words[0].starts_with("c.") || random.chance(50);
            let option = if compressed { "rvc" } else { "norvc" };
            writeln!(body, ".option {option}\n    {}", words.join(" ")).unwrap();
        }
        for result in results {
            writeln!(body, "    add x31, x31, {result}; srli x30, x31, 13; xor x31, x31, x30")
                .unwrap();
        }
    }
    let frame = include_str!("frame.S");
    frame.replace("ROUNDS", &rounds.to_string()).replace("    BODY\n", &body)
}

fn fill(word: &str, random: &Random, results: &mut Vec<String>) -> String {
    let word = random.pick(&word.split('|').collect::<Vec<_>>());
    let register = |from: u64, to: u64| format!("x{}", from + random.below(to - from));
    let signed = |bits| random.bits(bits) as i64 - (1 << (bits - 1));
    let operand = match word.chars().next() {
        Some('D' | 'S') => register(0, 28),
        Some('P' | 'Q') => register(8, 16),
        Some('N') => register(3, 28),
        Some('I') => signed(12).to_string(),
        Some('J') => (signed(6) | 1 << random.below(5)).to_string(),
        Some('K') => (16 * (signed(6) | 1 << random.below(5))).to_string(),
        Some('L') => (4 + 4 * random.below(255)).to_string(),
        Some('F') => random.bits(5).to_string(),
        Some('G') => (1 + random.below(31)).to_string(),
        Some('U') => random.bits(20).to_string(),
        Some('E') => random.pick(&[random.pick(&EXTREMES), random.bits(32)]).to_string(),
        Some('B') => random.bits(7).to_string(),
        Some('H') => (2 * random.bits(6)).to_string(),
        Some('W') => (4 * random.bits(5)).to_string(),
        _ => return word.into(),
    };
    if word.starts_with(['D', 'P', 'N']) {
        results.push(operand.clone());
    }
    operand + &word[1..]
}
