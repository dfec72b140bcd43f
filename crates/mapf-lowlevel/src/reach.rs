//! Earliest and latest times under hard constraints alone: shortest lengths, arrival times and MDDs.
//!
//! A state is a vertex over one safe interval. A search therefore expands each vertex about once, however
//! long the agent must wait, and proves a dead end in O(V).

use mapf_core::{Graph, Time, Vertex};

use crate::constraint::HORIZON;
use crate::interrupt::Meter;
use crate::query::Task;
use crate::queue::BucketQueue;
use crate::table::Interval;
use crate::{FOREVER, Interrupted, Marks, Mdd, Window};

#[derive(Clone, Copy)]
struct State {
    vertex: Vertex,
    safe: Interval,
    arrival: Time,
    /// One more than the latest time from which the target is still reached; 0 if there is none.
    deadline: Time,
    guarded: bool,
    is_last: bool,
}

/// Where a forward search ends.
#[derive(Clone, Copy)]
struct Goal {
    /// The goal is reached by a move at this time or later, and not from the position `not_from`.
    hold: Time,
    not_from: Option<Vertex>,
    /// No state with a greater f is expanded.
    limit: Time,
    /// Whether to go on to the limit after the goal is found.
    exhaust: bool,
}

pub(crate) struct Reach {
    first_of: Marks,
    states: Vec<State>,
    open: BucketQueue,
}

impl Reach {
    pub fn new(vertex_count: usize) -> Self {
        Self {
            first_of: Marks::new(vertex_count),
            states: Vec::new(),
            open: BucketQueue::default(),
        }
    }

    /// The length of a shortest path, if it is at most `limit`.
    pub fn length(
        &mut self,
        task: &Task<'_>,
        limit: Time,
        meter: &mut Meter,
    ) -> Result<Option<Time>, Interrupted> {
        if task.starts.iter().any(|&start| task.may_rest_at(start)) {
            return Ok(Some(0));
        }
        let limit = limit.min(task.table.max_length);
        let goal = Goal { hold: task.table.hold, not_from: None, limit, exhaust: false };
        self.forward_to_target(task, goal, meter)
    }

    /// The earliest time at a vertex of the map, if it is at most `limit`, with the last step not from `not_from`.
    pub fn arrival(
        &mut self,
        task: &Task<'_>,
        (map, vertex): (&Graph, Vertex),
        not_from: Option<Vertex>,
        limit: Time,
        meter: &mut Meter,
    ) -> Result<Option<Time>, Interrupted> {
        let own = std::slice::from_ref(&vertex);
        let holders = task.body.map_or(own, |body| body.holders(vertex));
        if task.starts.iter().any(|start| holders.contains(start)) {
            return Ok(Some(0));
        }
        let beyond = holders.iter().filter_map(|&holder| task.distances.get(holder)).max();
        let Some(beyond) = beyond else { return Ok(None) };
        // Both the triangle inequality through the agent's target and Manhattan distance are consistent.
        let cell = map.grid().map(|grid| (grid, grid.cell(vertex)));
        let estimate = |from: Vertex, position: Vertex, extent: Time| {
            let manhattan = cell.map_or(0, |(grid, (x, y))| {
                let (from_x, from_y) = grid.cell(position);
                (from_x.abs_diff(x) + from_y.abs_diff(y)).saturating_sub(extent)
            });
            let distance = task.distances.get(from);
            distance.map_or(HORIZON + 1, |distance| distance.saturating_sub(beyond).max(manhattan))
        };
        let goal = Goal { hold: 0, not_from, limit, exhaust: false };
        match task.body {
            None => self.forward(
                task,
                goal,
                |next| next == vertex,
                |from| estimate(from, from, 0),
                meter,
            ),
            Some(body) => {
                let estimate = |from| estimate(from, body.position(from), 2 * body.robot.size - 1);
                let span = holders[0]..=holders[holders.len() - 1];
                let holds = |next| span.contains(&next) && body.places(next).contains(&vertex);
                self.forward(task, goal, holds, estimate, meter)
            }
        }
    }

    /// The MDD of the shortest paths, which have this length. With `may_wait`, the length may be greater,
    /// and the last step may be a wait.
    pub fn mdd(
        &mut self,
        task: &Task<'_>,
        length: Time,
        may_wait: bool,
        meter: &mut Meter,
    ) -> Result<Mdd, Interrupted> {
        let mut windows = vec![Window { vertex: task.target, from: length, to: length }];
        let mut held_back = false;
        if length > 0 {
            let goal = Goal { hold: length, not_from: None, limit: length, exhaust: true };
            self.forward_to_target(task, goal, meter)?;
            let waits_there = |state: &State| state.arrival < length && state.safe.to >= length;
            let waiting = self.known(task.target).find(|&state| waits_there(&self.states[state]));
            match waiting {
                Some(state) if may_wait => {
                    windows[0].from = self.states[state].arrival;
                    self.states[state].deadline = length + 1;
                }
                _ => held_back = waiting.is_some(),
            }
            self.open.clear();
            self.pull(task, task.target, true, windows[0].from, length, length);
            while let Some((key, index)) = self.open.pop() {
                let state = self.states[index];
                if length - key == state.deadline {
                    meter.tick()?;
                    windows.push(Window {
                        vertex: state.vertex,
                        from: state.arrival,
                        to: state.deadline - 1,
                    });
                    self.pull(
                        task,
                        state.vertex,
                        state.guarded,
                        state.arrival,
                        state.deadline - 1,
                        length,
                    );
                }
            }
        }
        if let Some(body) = task.body {
            windows.iter_mut().for_each(|window| window.vertex = body.position(window.vertex));
            return Ok(Mdd::of_overlapping(length, windows, held_back));
        }
        Ok(Mdd::new(length, windows, task.table.edges.clone(), held_back))
    }

    /// Raises the deadlines of the reached states from which `vertex` can be entered in `from..=to`.
    #[inline]
    fn pull(
        &mut self,
        task: &Task<'_>,
        vertex: Vertex,
        guarded: bool,
        from: Time,
        to: Time,
        length: Time,
    ) {
        for &before in task.graph.predecessors(vertex) {
            let Some(mut index) = self.first_of.get(before) else { continue };
            loop {
                let state = &mut self.states[index];
                let mut entry = to.min(state.safe.to.saturating_add(1));
                while guarded && entry > 0 && task.table.blocks_edge(before, vertex, entry) {
                    entry -= 1;
                }
                if entry >= from && entry > state.arrival && entry > state.deadline {
                    state.deadline = entry;
                    self.open.push(length - entry, index);
                }
                if state.is_last {
                    break;
                }
                index += 1;
            }
        }
    }

    fn forward_to_target(
        &mut self,
        task: &Task<'_>,
        goal: Goal,
        meter: &mut Meter,
    ) -> Result<Option<Time>, Interrupted> {
        let estimate = |vertex| task.distances.estimate(vertex);
        self.forward(task, goal, |vertex| vertex == task.target, estimate, meter)
    }

    /// A* for the earliest arrival in each state. `estimate` must be consistent.
    #[inline]
    fn forward(
        &mut self,
        task: &Task<'_>,
        goal: Goal,
        is_goal: impl Fn(Vertex) -> bool,
        estimate: impl Fn(Vertex) -> Time,
        meter: &mut Meter,
    ) -> Result<Option<Time>, Interrupted> {
        self.first_of.clear();
        self.states.clear();
        self.open.clear();
        let least_f = task.starts.iter().map(|&start| estimate(start)).fold(HORIZON + 1, Time::min);
        if least_f.max(goal.hold) > goal.limit {
            return Ok(None);
        }
        for &start in task.starts.iter().filter(|&&start| estimate(start) <= goal.limit) {
            let first = self.states_of(task, start);
            if self.states[first].safe.from == 0 {
                self.states[first].arrival = 0;
                self.open.push(estimate(start) - least_f, first);
            }
        }
        let mut best = FOREVER;
        while let Some((key, index)) = self.open.pop() {
            let state = self.states[index];
            if !goal.exhaust && best <= goal.hold.max(least_f + key) {
                break;
            }
            // Only the first of a state's entries is expanded; `deadline` marks that until `pull` needs it.
            if state.deadline != 0 {
                continue;
            }
            self.states[index].deadline = 1;
            meter.tick()?;
            for &next in task.graph.successors(state.vertex) {
                let is_goal = is_goal(next);
                // Most steps lead back to where the search has been.
                let is_settled = |it: &State| it.is_last && it.arrival <= state.arrival + 1;
                if !is_goal
                    && self.first_of.get(next).is_some_and(|it| is_settled(&self.states[it]))
                {
                    continue;
                }
                let distance = estimate(next);
                let is_barred = |&barred: &Vertex| barred == task.position(state.vertex);
                if state.arrival + 1 + distance > goal.limit
                    || (is_goal && goal.not_from.as_ref().is_some_and(is_barred))
                {
                    continue;
                }
                let latest = state.safe.to.saturating_add(1).min(goal.limit - distance);
                let mut index = self.states_of(task, next);
                loop {
                    let entered = &mut self.states[index];
                    let (safe, guarded) = (entered.safe, entered.guarded);
                    let enter = |earliest: Time| {
                        let time = earliest.max(safe.from);
                        let time = if guarded {
                            task.table.next_crossing(state.vertex, next, time)
                        } else {
                            time
                        };
                        if time <= latest.min(safe.to) { time } else { FOREVER }
                    };
                    let time = enter(state.arrival + 1);
                    if time < entered.arrival {
                        entered.arrival = time;
                        self.open.push(time + distance - least_f, index);
                    }
                    if is_goal {
                        best = best.min(enter(goal.hold.max(state.arrival + 1)));
                    }
                    if entered.is_last {
                        break;
                    }
                    index += 1;
                }
            }
        }
        if goal.exhaust {
            self.states.iter_mut().for_each(|state| state.deadline = 0);
        }
        Ok((best != FOREVER).then_some(best))
    }

    /// The first of a vertex's states, which are made when the search first touches it.
    #[inline(always)]
    fn states_of(&mut self, task: &Task<'_>, vertex: Vertex) -> usize {
        if let Some(first) = self.first_of.get(vertex) {
            return first;
        }
        let first = self.states.len();
        self.first_of.set(vertex, first);
        let (intervals, guarded) = task.table.of(vertex);
        let state = |safe: Interval, is_last: bool| State {
            vertex,
            safe,
            arrival: FOREVER,
            deadline: 0,
            guarded,
            is_last,
        };
        match intervals.split_last() {
            Some((&last, earlier)) => {
                for &safe in earlier {
                    self.states.push(state(safe, false));
                }
                self.states.push(state(last, true));
            }
            None => self
                .states
                .push(State { guarded: false, ..state(Interval { from: FOREVER, to: 0 }, true) }),
        }
        first
    }

    fn known(&self, vertex: Vertex) -> impl Iterator<Item = usize> {
        let first = self.first_of.get(vertex).unwrap_or(self.states.len());
        (first..self.states.len()).take_while(move |&index| self.states[index].vertex == vertex)
    }
}
