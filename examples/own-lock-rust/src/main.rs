//! Runs the built-in `counter` workload with a lock of our own.
#![no_std]
#![no_main]

mod broadcast_ticket;

use broadcast_ticket::{BroadcastTicket, SETTINGS};
use ms8701_firmware::runtime::{Hardware, measure};
use ms8701_firmware::workloads::counter::{self, Counter};

ms8701_firmware::entry!(measure::<Counter<BroadcastTicket<Hardware>>>);
ms8701_firmware::settings!(SETTINGS, counter::ABOUT.settings);
