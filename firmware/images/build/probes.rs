// Part of the images' library, not of the build script. One critical section, compiled bare and
// in each mode of the debugging support, so that a test can compare the code.

mod probes {
    use core::hint::black_box;
    use ms8701_firmware::debug::{Checked, Holds, Mode, Off, On};
    use ms8701_firmware::primitives::nonblocking_semaphore::NonblockingSemaphore;
    use ms8701_firmware::runtime::Hardware;
    use ms8701_firmware::{Lock, Settings};

    type Semaphore = NonblockingSemaphore<Hardware>;

    #[inline(always)]
    fn checked<M: Mode>(lock: &Checked<Hardware, Semaphore, M>, settings: &Settings) {
        let (mut holds, mut handle) = (Holds::new(), lock.handle(settings));
        holds.assert_lacks(lock);
        lock.acquire(&mut holds, &mut handle);
        holds.assert_holds(lock);
        holds.assert_only(lock);
        lock.release(&mut holds, &mut handle);
        holds.assert_none();
    }

    #[unsafe(no_mangle)]
    extern "C" fn probe_bare(lock: &Semaphore, settings: &Settings) {
        let mut handle = lock.handle(settings);
        lock.acquire(&mut handle);
        lock.release(&mut handle);
    }

    #[unsafe(no_mangle)]
    extern "C" fn probe_off(lock: &Checked<Hardware, Semaphore, Off>, settings: &Settings) {
        checked(lock, settings);
    }

    #[unsafe(no_mangle)]
    extern "C" fn probe_on(lock: &Checked<Hardware, Semaphore, On>, settings: &Settings) {
        checked(lock, settings);
    }

    #[unsafe(no_mangle)]
    extern "C" fn debugging_probes() {
        black_box([probe_bare as *const (), probe_off as *const (), probe_on as *const ()]);
    }
}
