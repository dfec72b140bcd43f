//! A whole plan in one picture: a disc at each start, a square at each target, a dot for a wait.
//! A ring is a turn. A slow agent's line is dashed, and so is a target that agents leave.

use super::layout::Point;
use super::scene::{Agent, Scene};

const FLOOR: &str = "#f8fafc";
const WALL: &str = "#cbd2dc";
const LANE: &str = "#e2e6ec";
const EDGE: &str = "#a3adbb";
const FAULT: &str = "#dc2626";

pub fn draw(scene: &Scene) -> String {
    let [width, height] = scene.size;
    let pixels = (880.0 / width.max(height)).clamp(2.0, 56.0);
    let (across, down) = ((width * pixels).round(), (height * pixels).round());
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{across}" height="{down}" viewBox="0 0 {width} {height}" font-family="sans-serif" text-anchor="middle" stroke-linecap="round" stroke-linejoin="round">"#
        ),
        format!("<title>{}: {}</title>", escape(&scene.title), scene.verdict),
        format!(r#"<rect width="{width}" height="{height}" fill="{FLOOR}"/>"#),
    ];
    lines.extend(scene.walls.as_ref().map_or_else(|| roadmap(scene), |walls| grid(scene, walls)));
    let agents = || scene.agents.iter().enumerate();
    lines.extend(agents().map(|(index, agent)| route(scene, index, agent)));
    // A target's square is drawn first and larger, since another agent may start on it.
    lines.extend(scene.agents.iter().filter(|it| !it.reserved).map(|agent| target(scene, agent)));
    lines.extend(scene.agents.iter().map(|agent| start(scene, agent)));
    for fault in &scene.faults {
        for ring in &fault.rings {
            let [from, to] = ring.map(|place| scene.centre(place, fault.size));
            let ([x, y], radius) = (towards(from, to, 0.5), short(f64::from(fault.size) / 2.0));
            lines.push(format!(
                r#"<circle cx="{x:.2}" cy="{y:.2}" r="{radius}" fill="{FAULT}" fill-opacity=".3" stroke="{FAULT}" stroke-width=".1"><title>{}</title></circle>"#,
                escape(&fault.text)
            ));
        }
    }
    lines.join("\n") + "\n</svg>\n"
}

fn target(scene: &Scene, agent: &Agent) -> String {
    let (centre, colour) = (scene.centre(agent.target, agent.size), agent.colour);
    // A large square would hide the routes that cross it.
    let fill = if agent.size > 1 { "none" } else { "white" };
    let dashes = if scene.leave { r#" stroke-dasharray=".1 .15""# } else { "" };
    let style = format!(r#"fill="{fill}" stroke="{colour}" stroke-width=".08"{dashes}"#);
    square(centre, agent.size, &style) + &label(centre, colour, &agent.mark)
}

fn start(scene: &Scene, agent: &Agent) -> String {
    let (centre @ [x, y], colour) = (scene.centre(agent.path[0], agent.size), agent.colour);
    let mut shapes = String::new();
    if agent.size > 1 {
        shapes += &square(centre, agent.size, &format!(r#"fill="{colour}" fill-opacity=".3""#));
    }
    if let Some(degrees) = agent.facing.first().map(|quarters| 90.0 * quarters) {
        shapes += &format!(
            r#"<path transform="translate({x} {y}) rotate({degrees})" d="M.2 -.25L.54 0L.2 .25z" fill="{colour}"/>"#
        );
    }
    let mark = label(centre, "white", &agent.mark);
    format!(r#"{shapes}<circle cx="{x}" cy="{y}" r=".32" fill="{colour}"/>{mark}"#)
}

fn square(centre: Point, size: u32, style: &str) -> String {
    let half = f64::from(size) / 2.0 - 0.12;
    let ([left, top], side) = (centre.map(|middle| middle - half), short(2.0 * half));
    format!(r#"<rect x="{left:.2}" y="{top:.2}" width="{side}" height="{side}" rx=".1" {style}/>"#)
}

/// A length above 0, in few digits.
fn short(length: f64) -> String {
    format!("{length:.2}").trim_matches('0').trim_end_matches('.').to_owned()
}

fn grid(scene: &Scene, walls: &[[u32; 3]]) -> Vec<String> {
    let [width, height] = scene.size;
    let columns = (0..=width as u32).map(|x| format!("M{x} 0V{height}"));
    let rules: String =
        columns.chain((0..=height as u32).map(|y| format!("M0 {y}H{width}"))).collect();
    let runs: String =
        walls.iter().map(|[x, y, run]| format!("M{x} {y}h{run}v1h-{run}z")).collect();
    vec![
        format!(r#"<path d="{rules}" fill="none" stroke="{WALL}" stroke-width=".015"/>"#),
        format!(r#"<path d="{runs}" fill="{WALL}"/>"#),
    ]
}

fn roadmap(scene: &Scene) -> Vec<String> {
    let (mut strokes, mut lanes) = (String::new(), String::new());
    for &(from, to, one_way) in &scene.edges {
        let is_lane = scene.inner[from] || scene.inner[to];
        let (from @ [x0, y0], to @ [x1, y1]) = (scene.point(from), scene.point(to));
        strokes += &format!("M{x0} {y0}L{x1} {y1}");
        if is_lane {
            lanes += &format!("M{x0} {y0}L{x1} {y1}");
        }
        if one_way {
            let ([x, y], heading) = (towards(from, to, 0.55), (y1 - y0).atan2(x1 - x0));
            for barb in [heading - 0.8, heading + 0.8] {
                let (dx, dy) = (-0.45 * barb.cos(), -0.45 * barb.sin());
                strokes += &format!("M{x:.2} {y:.2}l{dx:.2} {dy:.2}");
            }
        }
    }
    let mut lines = Vec::new();
    if !lanes.is_empty() {
        lines.push(format!(r#"<path d="{lanes}" fill="none" stroke="{LANE}" stroke-width=".8"/>"#));
    }
    lines.push(format!(r#"<path d="{strokes}" fill="none" stroke="{EDGE}" stroke-width=".05"/>"#));
    for ((&[x, y], name), &inner) in scene.points.iter().zip(&scene.names).zip(&scene.inner) {
        let name = if inner { String::new() } else { label([x, y - 0.7], "#475569", name) };
        lines.push(format!(r#"<circle cx="{x}" cy="{y}" r=".14" fill="{EDGE}"/>{name}"#));
    }
    lines
}

fn route(scene: &Scene, index: usize, agent: &Agent) -> String {
    // Each agent keeps to its own track, so that shared edges show them all.
    let tracks = scene.agents.len().min(10);
    let track = (index % tracks) as f64 - (tracks - 1) as f64 / 2.0;
    let offset = track * (0.62 / tracks as f64).min(0.12);
    let stays: Vec<&[usize]> = agent.path.chunk_by(usize::eq).collect();
    let at = |stay: usize| scene.centre(stays[stay.min(stays.len() - 1)][0], agent.size);
    let (mut points, mut dots, mut rings) = (Vec::new(), String::new(), String::new());
    let mut turning = agent.facing.windows(2).map(|pair| pair[0] != pair[1]);
    for (step, stay) in stays.iter().enumerate() {
        let [x, y] = beside([at(step.saturating_sub(1)), at(step), at(step + 1)], offset);
        points.push(format!("{x:.2} {y:.2}"));
        let turns_for = turning.by_ref().take(stay.len()).filter(|&turns| turns).count();
        if turns_for > 0 {
            rings += &format!(r#"<circle cx="{x:.2}" cy="{y:.2}" r=".22" stroke-width=".04"/>"#);
        }
        if stay.len() > agent.step_time as usize + turns_for {
            dots += &format!("M{x:.2} {y:.2}h.001");
        }
    }
    let dots =
        if dots.is_empty() { dots } else { format!(r#"<path d="{dots}" stroke-width=".28"/>"#) };
    let (colour, name, cost) = (agent.colour, escape(&agent.name), agent.path.len() - 1);
    let title = if agent.reserved { name } else { format!("agent {name}: cost {cost}") };
    let dashes = if agent.step_time > 1 { r#" stroke-dasharray=".18 .15""# } else { "" };
    format!(
        r#"<g fill="none" stroke="{colour}"><title>{title}</title><polyline points="{}" stroke-width=".065"{dashes}/>{dots}{rings}</g>"#,
        points.join(",")
    )
}

/// The corner at `here` of a line that runs `offset` below its edges, or right of upright ones.
fn beside([before, here, after]: [Point; 3], offset: f64) -> Point {
    let normal = |[x, y]: Point| {
        let (dx, dy) = (x - here[0], y - here[1]);
        let length = if (dx, -dy) < (0.0, 0.0) { -dx.hypot(dy) } else { dx.hypot(dy) };
        (length != 0.0).then(|| [-dy / length, dx / length])
    };
    let (first, second) = (normal(before), normal(after));
    let Some((a, b)) = first.or(second).zip(second.or(first)) else { return here };
    let reach = offset / (1.0 + a[0] * b[0] + a[1] * b[1]).max(0.5);
    [0, 1].map(|axis| here[axis] + (a[axis] + b[axis]) * reach)
}

/// Scaled down from an ordinary size, since renderers round tiny fonts badly.
fn label([x, y]: Point, colour: &str, text: &str) -> String {
    let text = escape(text);
    format!(
        r#"<text transform="translate({x} {y:.2}) scale(.025)" y="5.5" font-size="15" fill="{colour}">{text}</text>"#
    )
}

fn towards(from: Point, to: Point, share: f64) -> Point {
    [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * share)
}

/// Text for an element's content. XML cannot hold control characters, even escaped.
fn escape(text: &str) -> String {
    let is_barred = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(is_barred, "\u{fffd}")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
