//! Lays a program and its parameters out in the memories of one machine.

use ms8701_hdl::Config;
use ms8701_map::{PARAMETERS_SYMBOL, Parameters};

use super::OptionsError;
use crate::Program;
use crate::memory::{self, Place, Word};

/// What the memories hold when the processors start.
#[derive(Clone, Debug)]
pub(super) struct Image {
    /// The bytes of each memory, by number.
    pub memories: Vec<Vec<u8>>,
    /// Every copy of `tohost`.
    pub tohost: Vec<Word>,
}

impl Image {
    pub fn new(
        machine: &Config,
        program: &Program,
        parameters: &Parameters,
    ) -> Result<Self, OptionsError> {
        let locate = |part, address, bytes| {
            memory::locate(machine, address, bytes).map_err(|cause| OptionsError::Place {
                program: program.name.clone(),
                part,
                address,
                cause,
            })
        };
        let locate_symbol = |symbol, address: u32, size: u32, bytes| {
            if !address.is_multiple_of(4) || (1..bytes).contains(&size) {
                return Err(OptionsError::Symbol { program: program.name.clone(), symbol, bytes });
            }
            locate(symbol, address, bytes)
        };

        // From the top down, so that an error names a size that fits all of a memory's segments.
        let mut segments: Vec<_> = program.segments.iter().collect();
        segments.sort_by_key(|segment| std::cmp::Reverse(segment.address));
        let placed = segments
            .into_iter()
            .map(|s| Ok((locate("segment", s.address, s.size)?, &s.bytes)))
            .collect::<Result<Vec<_>, OptionsError>>()?;

        let memories = memory::sizes(machine).map(|bytes| vec![0; bytes]).collect();
        let mut image = Self { memories, tohost: Vec::new() };
        // From the bottom up, so that what is meant for one cluster covers what is for all.
        for (place, bytes) in placed.iter().rev() {
            image.write(place, bytes);
        }
        if let Some((address, size)) = program.symbols.parameters {
            let block: Vec<u8> = parameters.words().flat_map(u32::to_le_bytes).collect();
            let place = locate_symbol(PARAMETERS_SYMBOL, address, size, block.len() as u32)?;
            image.write(&place, &block);
        }
        if let Some(address) = program.symbols.tohost {
            // The host sees changes, so it starts from a value that ends nothing.
            let place = locate_symbol("tohost", address, 0, 4)?;
            image.write(&place, &[0; 4]);
            let index = place.offset / 4;
            image.tohost = place.memories.map(|memory| Word { memory, index }).collect();
        }
        Ok(image)
    }

    fn write(&mut self, place: &Place, bytes: &[u8]) {
        for memory in &mut self.memories[place.memories.clone()] {
            memory[place.offset..][..bytes.len()].copy_from_slice(bytes);
        }
    }
}
