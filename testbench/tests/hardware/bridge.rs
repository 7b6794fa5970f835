//! The bridge: alone, and several on a system bus with traffic that crosses.

use ms8701_hdl::blocks::{Bridge, Bus};
use ms8701_map::{LOCAL_MEMORY, MANAGEMENT_MEMORY, UART, cluster_memory};
use ms8701_testbench::Testbench;

use crate::wishbone::{Answer, Request, answer, ask, request, respond};
use crate::{build, pick, word};
use ms8701_testbench::Coverage;

#[test]
fn only_the_clusters_own_two_windows_stay_at_home() {
    let bench = build(Bridge::new());
    for id in 0..16 {
        bench.set("id", id.into());
        for window in (0..1 << 12).map(|number| number << 20) {
            let adr = window | word(&bench) >> 12;
            let asked = Some(Request { adr, ..Request::random(&bench) });
            ask(&bench, "cluster", asked);
            let at_home = window == LOCAL_MEMORY || window == cluster_memory(id);
            assert_eq!(request(&bench, "memory"), asked.filter(|_| at_home));
            assert_eq!(request(&bench, "outbound"), asked.filter(|_| !at_home));
        }
    }
}

const CLUSTERS: usize = 3;
/// The most cycles that a memory or a device takes here.
const SLOWEST: u32 = 4;
/// A request waits for one turn of each cluster on the system bus. In each, the visitor waits for
/// one local access and makes its own, with a cycle for the grant and one to take the memory.
const BOUND: u32 = CLUSTERS as u32 * (2 * SLOWEST + 2);

/// A target that stalls at random, and checks that a request stays as it was until its answer.
#[derive(Default)]
struct Responder {
    waiting: Option<Request>,
    cycles: u32,
}

impl Responder {
    fn serve(&mut self, bench: &Testbench, asked: Option<Request>) -> Option<(Request, Answer)> {
        assert!(self.waiting.is_none() || self.waiting == asked, "{:x?} was dropped", self.waiting);
        let asked = asked?;
        self.cycles += 1;
        let Some(given) = Answer::random(bench, if self.cycles < SLOWEST { 50 } else { 0 }) else {
            self.waiting = Some(asked);
            return None;
        };
        *self = Self::default();
        Some((asked, given))
    }
}

struct Cluster {
    bridge: Testbench,
    memory: Responder,
    /// What the cluster bus asks, and for how many cycles it has.
    asking: Option<Request>,
    waited: u32,
}

/// The cluster whose memory has this global address.
fn owner(adr: u32) -> Option<usize> {
    (0..CLUSTERS).find(|&k| cluster_memory(k as u32) >> 20 == adr >> 20)
}

/// The cluster whose memory a request is for. Its `cpu` tag is the cluster that makes it.
fn destination(request: Request) -> Option<usize> {
    if request.adr >> 20 == LOCAL_MEMORY >> 20 {
        Some(request.cpu as usize)
    } else {
        owner(request.adr)
    }
}

fn random_request(bench: &Testbench, from: usize) -> Request {
    let device = pick(bench, &[MANAGEMENT_MEMORY, UART, cluster_memory(CLUSTERS as u32)]);
    let base = pick(
        bench,
        &[LOCAL_MEMORY, device, cluster_memory(0), cluster_memory(1), cluster_memory(2)],
    );
    Request { adr: base | word(bench) >> 12, cpu: from as u32, ..Request::random(bench) }
}

/// Carries this cycle's requests to their targets, and the answers back. Returns each
/// transaction that a target completes, with the cluster in which it did.
fn connect(
    bus: &Testbench,
    clusters: &mut [Cluster],
    devices: &mut Responder,
) -> Vec<(Option<usize>, Request, Answer)> {
    let on_bus = request(bus, "target");
    let visited = on_bus.and_then(|request| owner(request.adr));
    let by_device = devices.serve(bus, on_bus.filter(|_| visited.is_none()));
    let mut completed = Vec::from_iter(by_device.map(|(asked, given)| (None, asked, given)));
    let mut bus_answer = by_device.map(|(_, given)| given);

    for (k, Cluster { bridge, memory, asking, .. }) in clusters.iter_mut().enumerate() {
        ask(bridge, "cluster", *asking);
        ask(bridge, "inbound", on_bus.filter(|_| visited == Some(k)));
        ask(bus, &format!("port_{k}"), request(bridge, "outbound"));
        let served = memory.serve(bus, request(bridge, "memory"));
        respond(bridge, "memory", served.map(|(_, given)| given));
        completed.extend(served.map(|(asked, given)| (Some(k), asked, given)));
        let given = answer(bridge, "inbound");
        assert!(given.is_none() || visited == Some(k), "bridge {k} answers nobody");
        bus_answer = bus_answer.or(given);
    }
    respond(bus, "target", bus_answer);
    for (k, cluster) in clusters.iter_mut().enumerate() {
        respond(&cluster.bridge, "outbound", answer(bus, &format!("port_{k}")));
    }
    completed
}

#[test]
fn crossing_requests_are_each_served_once_at_the_right_place_and_in_bounded_time() {
    let bus = build(Bus::<16>::new("system_bus", CLUSTERS));
    let mut clusters: [_; CLUSTERS] = std::array::from_fn(|k| {
        let bridge = build(Bridge::new());
        bridge.set("id", k as u64);
        Cluster { bridge, memory: Responder::default(), asking: None, waited: 0 }
    });
    let (mut devices, cases) = (Responder::default(), Coverage::default());

    for cycle in 0..15_000 {
        let load = [100, 30, 5][cycle / 500 % 3];
        for (k, cluster) in clusters.iter_mut().enumerate() {
            if cluster.asking.is_none() && bus.random().chance(load) {
                cluster.asking = Some(random_request(&bus, k));
            }
        }
        let wants = clusters.each_ref().map(|cluster| cluster.asking.and_then(destination));
        cases.point("two clusters want each other's memory", wants[..2] == [Some(1), Some(0)]);
        cases.point("three want the next one's", wants == [Some(1), Some(2), Some(0)]);
        cases.point("all want one memory", wants == [Some(0); CLUSTERS]);

        let completed = connect(&bus, &mut clusters, &mut devices);
        for &(place, asked, given) in &completed {
            let from = asked.cpu as usize;
            assert_eq!((clusters[from].asking, destination(asked)), (Some(asked), place));
            let route = place.map_or("a device", |k| if k == from { "home" } else { "another" });
            let kind = if let Answer::Ack(_) = given { Answer::Ack(0) } else { given };
            cases.point(&format!("{kind:?} from {route}"), true);
        }
        for (k, cluster) in clusters.iter_mut().enumerate() {
            let mut own = completed.iter().filter(|(_, asked, _)| asked.cpu as usize == k);
            let expected = own.next().map(|&(_, _, given)| given);
            assert_eq!(own.next(), None, "a request was served twice");
            assert_eq!(answer(&cluster.bridge, "cluster"), expected, "cluster {k}");
            cluster.asking.take_if(|_| expected.is_some());
            cluster.waited = cluster.asking.map_or(0, |_| cluster.waited + 1);
            assert!(cluster.waited < BOUND, "cluster {k} is stuck on {:x?}", cluster.asking);
            cluster.bridge.tick();
        }
        bus.tick();
    }
    cases.require(3 + 3 * 3, 10);
}
