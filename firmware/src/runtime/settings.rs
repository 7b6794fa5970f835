//! Lets `--set` reach a user's own program.

use crate::catalog::Setting;
use ms8701_map::{Declaration, MAX_SETTING_NAME, MAX_SETTINGS};

/// Declares a program's settings to the host: the primitive's, and then the workload's. They
/// arrive in that order in [`Parameters`](crate::Parameters). Without this they are all zero.
///
/// ```
/// use ms8701_firmware::{catalog::Setting, workloads::counter};
///
/// const PAUSE: Setting =
///     Setting { name: "pause", default: 4, min: 0, max: 1000, about: "units between polls" };
///
/// ms8701_firmware::settings!(&[PAUSE], counter::ABOUT.settings);
/// # fn main() {}
/// ```
#[macro_export]
macro_rules! settings {
    ($primitive:expr, $workload:expr $(,)?) => {
        #[unsafe(export_name = "ms8701_settings")]
        #[cfg_attr(target_os = "none", unsafe(link_section = ".ms8701_settings"))]
        #[used]
        static MS8701_SETTINGS: $crate::runtime::Declarations =
            [$crate::runtime::declare($primitive), $crate::runtime::declare($workload)];
    };
}

/// One list of the table that [`settings!`](crate::settings) builds.
pub const fn declare(settings: &[Setting]) -> [Declaration; MAX_SETTINGS] {
    assert!(settings.len() <= MAX_SETTINGS, "a primitive or a workload has at most 8 settings");
    let blank = Declaration { name: [0; MAX_SETTING_NAME], default: 0, min: 0, max: 0 };
    let mut list = [blank; MAX_SETTINGS];
    let mut index = 0;
    while index < settings.len() {
        let Setting { name, default, min, max, .. } = settings[index];
        assert!(matches!(name.len(), 1..=MAX_SETTING_NAME), "a setting's name has 1 to 24 bytes");
        list[index] = Declaration { default, min, max, ..blank };
        list[index].name.split_at_mut(name.len()).0.copy_from_slice(name.as_bytes());
        index += 1;
    }
    list
}
