//! The lengths and arrivals of [`crate::reach`] for the poses of a grid, a [plane](crate::planes) at a time.
//!
//! Levels of f come in order, so a pose is first reached at its earliest time. Unless a constraint names it,
//! that is all that matters, and one bit tells it. The few poses that are *named* are entered one by one,
//! once for each safe interval. A landmark closes all other poses, so it cuts the search into *legs*.

use mapf_core::{Time, Vertex};

use crate::interrupt::Meter;
use crate::planes::{Link, Planes, bits};
use crate::query::Task;
use crate::queue::BucketQueue;
use crate::{Body, FOREVER, Interrupted, Marks};

/// The earliest step into one of some poses is sought.
#[derive(Clone, Copy)]
struct Goal<'a> {
    /// Sorted.
    poses: &'a [Vertex],
    /// The first and the last time that count.
    times: [Time; 2],
    /// A position that the step may not come from.
    not_from: Option<Vertex>,
}

#[derive(Clone, Copy, Default)]
struct Spot {
    named: u64,
    /// Never a pose that is named.
    reached: u64,
    /// What this level has entered, and not yet left. The plane is queued if there is any.
    fresh: u64,
}

/// The search from one landmark to the next.
struct Leg<'a> {
    task: &'a Task<'a>,
    planes: &'a Planes,
    goal: Goal<'a>,
    /// The goal's greatest distance to the target.
    beyond: Time,
    /// The first and the last level.
    levels: [Time; 2],
    /// The time of the next landmark, or else the limit.
    end: Time,
}

pub(crate) struct Ripple {
    spots: Vec<Spot>,
    /// The planes that the leg has queued, and those with poses that are named.
    queue: Vec<u32>,
    named: Vec<u32>,
    /// The cells of a plane that a later level enters.
    later: Vec<(u32, u64)>,
    open: BucketQueue,
    /// For each pose that is named, the end of the last safe interval that was reached.
    until: Marks,
    best: Time,
}

/// The last time to which the agent may stay, if it may be there at this one.
fn safe_until(task: &Task<'_>, pose: Vertex, time: Time) -> Option<Time> {
    let safe = task.table.of(pose).0.iter().find(|safe| safe.to >= time)?;
    (safe.from <= time).then_some(safe.to)
}

impl Ripple {
    pub fn new(vertex_count: usize) -> Self {
        Self {
            spots: Vec::new(),
            queue: Vec::new(),
            named: Vec::new(),
            later: Vec::new(),
            open: BucketQueue::default(),
            until: Marks::new(vertex_count),
            best: FOREVER,
        }
    }

    /// As [`Reach::length`](crate::reach::Reach::length).
    pub fn length(
        &mut self,
        task: &Task<'_>,
        planes: (&Body, &Planes),
        limit: Time,
        meter: &mut Meter,
    ) -> Result<Option<Time>, Interrupted> {
        if task.starts.iter().any(|&start| task.may_rest_at(start)) {
            return Ok(Some(0));
        }
        let times = [task.table.hold, limit.min(task.table.max_length)];
        self.earliest(task, planes, Goal { poses: &[task.target], times, not_from: None }, meter)
    }

    /// As [`Reach::arrival`](crate::reach::Reach::arrival).
    pub fn arrival(
        &mut self,
        task: &Task<'_>,
        planes: (&Body, &Planes),
        (vertex, not_from): (Vertex, Option<Vertex>),
        limit: Time,
        meter: &mut Meter,
    ) -> Result<Option<Time>, Interrupted> {
        let poses = planes.0.holders(vertex);
        if task.starts.iter().any(|start| poses.contains(start)) {
            return Ok(Some(0));
        }
        self.earliest(task, planes, Goal { poses, times: [0, limit], not_from }, meter)
    }

    /// The time of the first step into the goal.
    fn earliest(
        &mut self,
        task: &Task<'_>,
        (body, planes): (&Body, &Planes),
        goal: Goal<'_>,
        meter: &mut Meter,
    ) -> Result<Option<Time>, Interrupted> {
        let farthest =
            |poses: &[Vertex]| poses.iter().filter_map(|&it| task.distances.get(it)).max();
        let [hold, limit] = goal.times;
        let Some(beyond) = farthest(goal.poses).filter(|_| hold <= limit) else { return Ok(None) };
        self.name(
            planes,
            task.table.ranges.iter().map(|it| it.0).chain(goal.poses.iter().copied()),
        );
        let (mut sources, mut time) = (task.starts.to_vec(), 0);
        sources.retain(|&it| task.table.allows(it, it, 0) && task.distances.get(it).is_some());
        let landmarks = task.table.landmarks.iter().filter(|it| it.0 < limit);
        for (end, exits) in
            landmarks.map(|it| (it.0, body.holders(it.1))).chain([(limit, goal.poses)])
        {
            // The goal may come before the landmark.
            let distance = farthest(exits).unwrap_or(0).max(if hold <= end { beyond } else { 0 });
            let level = |&pose: &Vertex| time + task.distances.estimate(pose);
            let first = sources.iter().map(level).min().unwrap_or(FOREVER);
            let levels = [first, (end + distance).min(limit + beyond)];
            self.run(&Leg { task, planes, goal, beyond, levels, end }, (&sources, time), meter)?;
            if self.best != FOREVER {
                return Ok(Some(self.best));
            }
            let is_reached = |&pose: &Vertex| self.until.get(pose) >= Some(end as usize);
            (sources, time) = (exits.iter().copied().filter(is_reached).collect(), end);
        }
        Ok(None)
    }

    fn name(&mut self, planes: &Planes, poses: impl Iterator<Item = Vertex>) {
        self.spots.resize(planes.count().max(self.spots.len()), Spot::default());
        self.named.drain(..).for_each(|plane| self.spots[plane as usize].named = 0);
        for (plane, bit) in poses.map(|pose| planes.slot(pose)) {
            self.spots[plane as usize].named |= 1 << bit;
            self.named.push(plane);
        }
    }

    fn run(
        &mut self,
        leg: &Leg<'_>,
        (sources, time): (&[Vertex], Time),
        meter: &mut Meter,
    ) -> Result<(), Interrupted> {
        for plane in self.queue.drain(..) {
            let spot = &mut self.spots[plane as usize];
            (spot.reached, spot.fresh) = (0, 0);
        }
        self.later.clear();
        self.open.clear();
        self.until.clear();
        self.best = FOREVER;
        sources.iter().for_each(|&pose| self.enter_at(leg, pose, time));
        let mut head = 0;
        while let Some(key) = self.open.least() {
            let level = leg.levels[0] + key;
            loop {
                while let Some(index) = self.open.pop_at(key) {
                    self.freshen(self.later[index]);
                }
                if self.best <= leg.goal.times[0].max(level.saturating_sub(leg.beyond)) {
                    return Ok(());
                }
                let Some(&plane) = self.queue.get(head) else { break };
                meter.tick()?;
                self.leave(leg, plane, level);
                head += 1;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn freshen(&mut self, (plane, cells): (u32, u64)) {
        let spot = &mut self.spots[plane as usize];
        let cells = cells & !spot.reached;
        if (spot.fresh == 0) & (cells != 0) {
            self.queue.push(plane);
        }
        spot.fresh |= cells;
    }

    #[inline(always)]
    fn postpone(&mut self, leg: &Leg<'_>, level: Time, entry: (u32, u64)) {
        self.open.push(level - leg.levels[0], self.later.len());
        self.later.push(entry);
    }

    fn enter_at(&mut self, leg: &Leg<'_>, pose: Vertex, time: Time) {
        let (level, (plane, bit)) =
            (time + leg.task.distances.estimate(pose), leg.planes.slot(pose));
        if level <= leg.levels[1] {
            self.postpone(leg, level, (plane, 1 << bit));
        }
    }

    /// Takes every step from a plane's fresh poses.
    #[inline(always)]
    fn leave(&mut self, leg: &Leg<'_>, plane: u32, level: Time) {
        let outlets = leg.planes.outlets(plane, leg.task.graph, leg.task.distances);
        let Spot { named, reached, fresh: mut cells } = self.spots[plane as usize];
        self.spots[plane as usize].fresh = 0;
        if level.saturating_sub(outlets.farthest) > leg.end.min(self.best) {
            return;
        }
        for bit in bits(cells & named) {
            let pose = leg.planes.pose(plane, bit);
            let time = level - leg.task.distances.estimate(pose);
            match safe_until(leg.task, pose, time) {
                Some(end) if self.until.get(pose) < Some(time as usize) => {
                    self.until.set(pose, end as usize)
                }
                _ => cells ^= 1 << bit,
            }
        }
        let (inner, mut new) = (&outlets.links[..outlets.inner as usize], cells);
        while new != 0 {
            new = inner.iter().fold(0, |all, it| all | it.step(new)) & !(named | reached | cells);
            cells |= new;
        }
        self.spots[plane as usize].reached |= cells & !named;
        for link in
            outlets.links.iter().take_while(|it| level + Time::from(it.rise) <= leg.levels[1])
        {
            let (entered, spot) = (link.step(cells), self.spots[link.to as usize]);
            if entered & spot.named != 0 {
                self.enter_named(leg, (plane, link), entered & spot.named, level);
            }
            match entered & !(spot.named | spot.reached) {
                0 => {}
                cells if link.rise == 0 => self.freshen((link.to, cells)),
                cells => self.postpone(leg, level + Time::from(link.rise), (link.to, cells)),
            }
        }
    }

    /// Steps into each safe interval of these poses as early as it can, from poses reached at this level.
    #[inline(never)]
    fn enter_named(&mut self, leg: &Leg<'_>, (plane, link): (u32, &Link), cells: u64, level: Time) {
        let (task, Goal { poses, times: [hold, _], not_from }) = (leg.task, leg.goal);
        for bit in bits(cells) {
            let from = leg.planes.pose(plane, 64 + bit - u32::from(link.rotation));
            let (to, time) = (leg.planes.pose(link.to, bit), level - task.distances.estimate(from));
            let is_goal = poses.binary_search(&to).is_ok();
            let Some(stay) = safe_until(task, from, time) else { continue };
            if is_goal && not_from.is_some_and(|barred| barred == task.position(from)) {
                continue;
            }
            let latest = stay.saturating_add(1).min(leg.end);
            for safe in task.table.of(to).0.iter().take_while(|safe| safe.from <= latest) {
                let enter = |earliest: Time| {
                    let time = task.table.next_crossing(from, to, earliest.max(safe.from));
                    (time <= latest.min(safe.to)).then_some(time)
                };
                let Some(time) = enter(time + 1) else { continue };
                if self.until.get(to) < Some(time as usize) {
                    self.enter_at(leg, to, time);
                }
                if is_goal {
                    self.best = self.best.min(enter(hold.max(time)).unwrap_or(FOREVER));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::iter::successors;

    use mapf_core::{Agent, AtTarget, Graph, Instance, Motion, Robot};
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::reach::Reach;
    use crate::spill::Spill;
    use crate::table::ConstraintTable;
    use crate::{Constraint, Distances, Holding, Interrupt, Mdd};

    /// Enough agents of one kind for their distances to be swept.
    fn instance(random: &mut ChaCha8Rng) -> Option<Instance> {
        let (width, height) = *[(6, 5), (17, 9), (30, 30), (9, 40)].choose(random)?;
        let (mut motion, mut robot) = (Motion::default(), Robot::default());
        motion.turn_time = *[0, 1, 1, 1, 2, 5].choose(random)?;
        motion.at_target = *[AtTarget::Stay, AtTarget::Leave].choose(random)?;
        (robot.size, robot.step_time) = *[(1, 1), (1, 1), (1, 3), (2, 1), (2, 2)].choose(random)?;
        motion.robots = vec![robot; 7];
        let blocked = random.random_range(0.0..0.35) / f64::from(robot.size.pow(2));
        let map = Graph::from_grid(width, height, |_, _| !random.random_bool(blocked)).ok()?;
        let fitting = map.vertices().filter(|&at| map.footprint(at, robot.size).is_some());
        let fitting = Vec::from_iter(fitting);
        let [starts, targets] = [(); 2].map(|()| fitting.choose_multiple(random, 7));
        let agents = starts.zip(targets).map(|(&start, &target)| Agent { start, target });
        Instance::new_with(map, agents, motion).ok()
    }

    /// One that is in the way of an agent which can go `from` a place `to` the next by this time.
    fn constraint([from, to]: [Vertex; 2], time: Time, random: &mut ChaCha8Rng) -> Constraint {
        let (vertex, more) = (to, random.random_range(0..6));
        match random.random_range(0..10) {
            0..=1 => Constraint::Vertex { vertex, time },
            2..=3 => Constraint::Edge { from, to, time },
            4..=5 => Constraint::Range { vertex, from: time - more.min(time), to: time + 2 * more },
            6 => Constraint::Range { vertex, from: time + more, to: FOREVER },
            7 => Constraint::MinLength(time + 4 * more),
            _ => Constraint::Landmark { vertex, time: time + more },
        }
    }

    /// An MDD by planes has one window for each position, which only edge constraints leave too wide.
    fn assert_covers(found: &Mdd, plain: &Mdd, is_tight: bool) {
        let hulls = |mdd: &Mdd| {
            let mut hulls = BTreeMap::new();
            for window in mdd.windows() {
                let hull = hulls.entry(window.vertex).or_insert((window.from, window.to));
                *hull = (window.from.min(hull.0), window.to.max(hull.1));
            }
            hulls
        };
        let (wide, exact) = (hulls(found), hulls(plain));
        assert!(exact.iter().all(|(at, it)| wide[at].0 <= it.0 && it.1 <= wide[at].1));
        assert!(wide == exact || !is_tight);
        assert_eq!(found.is_held_back(), plain.is_held_back());
    }

    #[test]
    fn planes_and_single_poses_give_the_same_answers() {
        let (never, meter, mut delayed) = (Interrupt::default(), &mut Meter::default(), 0);
        let (mut spill, mut mdds) = (Spill::default(), 0);
        for seed in 0..150 {
            let random = &mut ChaCha8Rng::seed_from_u64(seed);
            let Some(instance) = instance(random) else { continue };
            let holding = Holding::new(&instance);
            for body in Body::of_each(&holding, |_| true, &never).unwrap().iter().flatten() {
                let (graph, distances, starts) = (body.graph(), &body.distances, &body.starts[..]);
                let (count, target) = (graph.vertex_count(), distances.target());
                let plain = Distances::to(graph, target, &never).unwrap();
                assert!(graph.vertices().all(|it| distances.get(it) == plain.get(it)), "{seed}");
                let start = starts.iter().copied().min_by_key(|&it| distances.estimate(it));
                let walk = Vec::from_iter(successors(start, |&pose| {
                    let is_nearer =
                        |it: &Vertex| distances.estimate(*it) < distances.estimate(pose);
                    graph.successors(pose).iter().copied().find(is_nearer)
                }));
                let (mut ripple, mut reach) = (Ripple::new(count), Reach::new(count));
                let (mut table, mut constraints) = (ConstraintTable::new(count), Vec::new());
                let (leaves, mut late) = (holding.leaves(), 0);
                for _ in 0..12 {
                    let time = random.random_range(0..walk.len());
                    let ends = [time.saturating_sub(1), time].map(|it| body.position(walk[it]));
                    let time = time as Time + random.random_range(0..=late.min(3));
                    constraints.push(constraint(ends, time, random));
                    table.load((target, Some(body), leaves), constraints.iter());
                    let (table, body) = (&table, Some(body));
                    let task = &Task { graph, table, distances, starts, target, body, leaves };
                    let (planes, map) = (task.planes().unwrap(), &**instance.graph());
                    let any = Vertex::new(random.random_range(0..map.vertex_count()));
                    let mut length = None;
                    for limit in [time + 2, walk.len() as Time + late, 1 << 20] {
                        length = reach.length(task, limit, meter).unwrap();
                        assert_eq!(ripple.length(task, planes, limit, meter), Ok(length), "{seed}");
                        for (at, not_from) in
                            [(ends[1], None), (ends[1], Some(ends[0])), (any, None)]
                        {
                            let found = ripple.arrival(task, planes, (at, not_from), limit, meter);
                            let plain = reach.arrival(task, (map, at), not_from, limit, meter);
                            assert_eq!(found, plain, "{seed}");
                        }
                    }
                    if let Some(length) = length.filter(|&it| Spill::serves(task, [it; 2])) {
                        let scratch = (&mut Marks::new(map.vertex_count()), &mut *meter);
                        let found = spill.mdd((task, planes.1), length, scratch).unwrap();
                        let plain = reach.mdd(task, length, false, meter).unwrap();
                        assert_covers(&found, &plain, table.edges.is_empty());
                        mdds += 1;
                    }
                    match length.map(|length| length + 1 - walk.len() as Time) {
                        Some(now) => (delayed, late) = (delayed + usize::from(now > late), now),
                        None => _ = constraints.pop(),
                    }
                }
            }
        }
        assert!(delayed > 1000 && mdds > 3000, "{delayed} {mdds}");
    }
}
