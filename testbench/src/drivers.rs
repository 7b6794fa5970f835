//! Concurrent drivers: futures that are polled once in each cycle, on the test's own thread.

use std::future::{self, poll_fn};
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

use crate::Testbench;

impl Testbench {
    /// Runs the clock until `driver` is done, and gives its result.
    ///
    /// ```
    /// # use ms8701_hdl::blocks::Arbiter;
    /// # use ms8701_testbench::{Testbench, both};
    /// let bench = Testbench::build(&mut Arbiter::<4>::new())?;
    /// let ask = async {
    ///     bench.edges(5).await;
    ///     bench.set("requests", 0b0100);
    /// };
    /// bench.run(100, both(ask, bench.wire("grants").is(0b0100)));
    /// assert_eq!(bench.cycle(), 6);
    /// # Ok::<(), ms8701_testbench::Error>(())
    /// ```
    ///
    /// # Panics
    /// If it takes more than `limit` cycles.
    #[track_caller]
    pub fn run<T>(&self, limit: u64, driver: impl Future<Output = T>) -> T {
        let mut driver = pin!(self.within(limit, driver));
        loop {
            match driver.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
                Poll::Ready(Some(result)) => return result,
                Poll::Ready(None) => panic!("not done in {limit} cycles"),
                Poll::Pending => self.tick(),
            }
        }
    }

    /// Waits for the next rising edge of the clock.
    pub async fn edge(&self) {
        self.edges(1).await;
    }

    /// Waits for `count` rising edges.
    pub async fn edges(&self, count: u64) {
        let end = self.cycle().saturating_add(count);
        poll_fn(|_| if self.cycle() >= end { Poll::Ready(()) } else { Poll::Pending }).await;
    }

    /// Waits for the next edge after which `condition` holds.
    pub async fn until(&self, mut condition: impl FnMut() -> bool) {
        loop {
            self.edge().await;
            if condition() {
                return;
            }
        }
    }

    /// The result of `driver`, or `None` if it is not done after `cycles` edges.
    pub async fn within<T>(&self, cycles: u64, driver: impl Future<Output = T>) -> Option<T> {
        let (mut driver, mut timer) = (pin!(driver), pin!(self.edges(cycles)));
        poll_fn(|context| match driver.as_mut().poll(context) {
            Poll::Ready(result) => Poll::Ready(Some(result)),
            Poll::Pending => timer.as_mut().poll(context).map(|()| None),
        })
        .await
    }
}

/// Polls `driver` unless it has given its result already.
fn advance<F: Future>(driver: Pin<&mut F>, result: &mut Option<F::Output>, context: &mut Context) {
    if result.is_none()
        && let Poll::Ready(output) = driver.poll(context)
    {
        *result = Some(output);
    }
}

/// Runs two drivers at once, until both are done.
pub async fn both<A: Future, B: Future>(first: A, second: B) -> (A::Output, B::Output) {
    let (mut first, mut second, mut a, mut b) = (pin!(first), pin!(second), None, None);
    poll_fn(|context| {
        advance(first.as_mut(), &mut a, context);
        advance(second.as_mut(), &mut b, context);
        let done = a.is_some() && b.is_some();
        done.then(|| a.take().zip(b.take())).flatten().map_or(Poll::Pending, Poll::Ready)
    })
    .await
}

/// Runs any number of drivers at once, until all are done.
pub async fn all<F: Future>(drivers: impl IntoIterator<Item = F>) -> Vec<F::Output> {
    let mut drivers: Vec<_> = drivers.into_iter().map(|driver| (Box::pin(driver), None)).collect();
    poll_fn(|context| {
        for (driver, result) in &mut drivers {
            advance(driver.as_mut(), result, context);
        }
        if drivers.iter().any(|(_, result)| result.is_none()) {
            return Poll::Pending;
        }
        Poll::Ready(drivers.drain(..).filter_map(|(_, result)| result).collect())
    })
    .await
}

/// Runs `background`, such as a monitor, for as long as `driver` runs. It sees the last edge too.
pub async fn during<T>(background: impl Future, driver: impl Future<Output = T>) -> T {
    let mut background = pin!(async {
        background.await;
        future::pending::<()>().await;
    });
    let mut driver = pin!(driver);
    poll_fn(|context| {
        let _ = background.as_mut().poll(context);
        driver.as_mut().poll(context)
    })
    .await
}
