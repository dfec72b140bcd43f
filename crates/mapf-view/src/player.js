// Plays the scene of scene.rs. The picture is a function of `state`, and text from the scene reaches
// the page only as text. The map is painted when the view moves, not on every frame.

const [FLOOR, WALL, LANE, EDGE, INK, FAULT] = ["#f8fafc", "#9aa5b5", "#e2e6ec", "#a3adbb", "#475569", "#dc2626"];
const SPEEDS = [1, 2, 4, 8, 16, 32, 64];

const $ = (id) => document.getElementById(id);
const scene = JSON.parse($("scene").textContent);
const [width, height] = scene.size;
const canvas = $("map");
const backdrop = document.createElement("canvas");
// `scale` is pixels to a cell, and `left` and `top` are the pixels of the map's corner.
const state = { time: 0, playing: false, picked: -1, scale: 1, left: 0, top: 0, fitted: true };

const faultsAt = new Map();
for (const fault of scene.faults) {
  if (!faultsAt.has(fault.time)) faultsAt.set(fault.time, []);
  faultsAt.get(fault.time).push(fault);
}
const faultTimes = [...faultsAt.keys()].sort((a, b) => a - b);

// Geometry

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const cell = (place) => [place % width, Math.floor(place / width)];
const point = (place) => (scene.walls ? cell(place).map((corner) => corner + 0.5) : scene.points[place]);
// The middle of a body whose top left cell is `place`.
const centre = (place, { size }) => point(place).map((corner) => corner + (size - 1) / 2);
const placeName = (place) => (scene.walls ? `(${cell(place)})` : scene.names[place]);
const towards = ([x0, y0], [x1, y1], share) => [x0 + (x1 - x0) * share, y0 + (y1 - y0) * share];
const placeAt = ({ path }, time) => path[Math.min(time, path.length - 1)];
// A length in cells that is never fewer than so many pixels.
const atLeast = (cells, pixels) => Math.max(cells, pixels / state.scale);

// A slow move fills the last `step_time` steps of a stay.
function position(agent) {
  const step = Math.floor(state.time);
  const here = placeAt(agent, step);
  let [first, arrival] = [step, step + 1];
  while (arrival < step + agent.step_time && placeAt(agent, arrival) === here) arrival++;
  while (first > Math.max(arrival - agent.step_time, 0) && placeAt(agent, first - 1) === here) first--;
  return towards(centre(here, agent), centre(placeAt(agent, arrival), agent), (state.time - first) / (arrival - first));
}

// In radians from east.
function heading({ facing }) {
  const step = Math.floor(state.time);
  const [from, to] = [step, step + 1].map((time) => facing[Math.min(time, facing.length - 1)]);
  return ((from + (to - from) * (state.time - step)) * Math.PI) / 2;
}

// An agent that leaves fades from 1 to 0 in the step after its last.
const presence = ({ path }) => (scene.leave ? clamp(path.length - state.time, 0, 1) : 1);

function isVisible([x, y], size = 1) {
  const [across, down] = [state.left + x * state.scale, state.top + y * state.scale];
  const margin = (2 + size) * state.scale + 10;
  return across > -margin && down > -margin && across < state.width + margin && down < state.height + margin;
}

// Painting

function penOf(surface) {
  const pen = surface.getContext("2d");
  const ratio = devicePixelRatio;
  pen.setTransform(ratio * state.scale, 0, 0, ratio * state.scale, ratio * state.left, ratio * state.top);
  Object.assign(pen, { lineCap: "round", lineJoin: "round", textAlign: "center", font: "15px sans-serif" });
  return pen;
}

function disc(pen, [x, y], radius, colour) {
  pen.fillStyle = colour;
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}

// A disc of this radius, which a large agent stretches to a square with round corners.
function body(pen, [x, y], { size }, radius, colour) {
  if (size === 1) return disc(pen, [x, y], radius, colour);
  const half = radius + (size - 1) / 2;
  pen.fillStyle = colour;
  pen.beginPath();
  pen.roundRect(x - half, y - half, 2 * half, 2 * half, radius);
  pen.fill();
}

// A white arrowhead inside the front of a body.
function nose(pen, at, agent) {
  const tip = 0.35 + (agent.size - 1) * 0.4;
  const length = 0.14 * agent.size;
  pen.save();
  pen.translate(...at);
  pen.rotate(heading(agent));
  pen.beginPath();
  for (const corner of [[tip, 0], [tip - length, length], [tip - length, -length]]) pen.lineTo(...corner);
  pen.fillStyle = "white";
  pen.fill();
  pen.restore();
}

function stroke(pen, colour, lineWidth) {
  Object.assign(pen, { strokeStyle: colour, lineWidth });
  pen.stroke();
}

function label(pen, [x, y], text, colour) {
  if (state.scale < 18) return;
  pen.save();
  pen.translate(x, y);
  pen.scale(0.025, 0.025);
  pen.fillStyle = colour;
  pen.fillText(text, 0, 5.5);
  pen.restore();
}

function line(pen, from, to) {
  pen.moveTo(...from);
  pen.lineTo(...to);
}

// One pixel to a cell.
function gridImage() {
  const image = Object.assign(document.createElement("canvas"), { width, height });
  const pen = image.getContext("2d");
  pen.fillStyle = WALL;
  for (const [x, y, run] of scene.walls) pen.fillRect(x, y, run, 1);
  return image;
}
const walls = scene.walls && gridImage();

function paintGrid(pen) {
  if (state.scale >= 10) {
    pen.beginPath();
    for (let x = 0; x <= width; x++) line(pen, [x, 0], [x, height]);
    for (let y = 0; y <= height; y++) line(pen, [0, y], [width, y]);
    stroke(pen, "#dde2e9", 1 / state.scale);
  }
  pen.imageSmoothingEnabled = state.scale < 2;
  pen.drawImage(walls, 0, 0);
}

function paintRoadmap(pen) {
  pen.beginPath();
  for (const [u, v] of scene.edges) {
    if (scene.inner[u] || scene.inner[v]) line(pen, point(u), point(v));
  }
  stroke(pen, LANE, 0.8);
  pen.beginPath();
  for (const [u, v, oneWay] of scene.edges) {
    const [from, to] = [point(u), point(v)];
    line(pen, from, to);
    const [x, y] = towards(from, to, 0.55);
    const heading = Math.atan2(to[1] - from[1], to[0] - from[0]);
    for (const barb of oneWay ? [heading - 0.6, heading + 0.6] : []) {
      line(pen, [x, y], [x - 0.35 * Math.cos(barb), y - 0.35 * Math.sin(barb)]);
    }
  }
  stroke(pen, EDGE, atLeast(0.05, 1));
  scene.points.forEach(([x, y], place) => {
    if (!isVisible([x, y])) return;
    disc(pen, [x, y], 0.14, EDGE);
    if (!scene.inner[place]) label(pen, [x, y - 0.75], scene.names[place], INK);
  });
}

function paintTarget(pen, agent, reach) {
  const [x, y] = centre(agent.target, agent);
  if (agent.reserved || !isVisible([x, y], agent.size)) return;
  const half = reach + (agent.size - 1) / 2;
  pen.beginPath();
  pen.rect(x - half, y - half, 2 * half, 2 * half);
  pen.fillStyle = FLOOR;
  // A large square would hide the targets under it.
  if (agent.size === 1) pen.fill();
  pen.setLineDash(scene.leave ? [reach / 3, reach / 3] : []);
  stroke(pen, agent.colour, reach / 8);
  pen.setLineDash([]);
  label(pen, [x, y], agent.mark, agent.colour);
}

function paintBackdrop() {
  // Setting the size clears it.
  Object.assign(backdrop, { width: canvas.width, height: canvas.height });
  const pen = penOf(backdrop);
  pen.fillStyle = FLOOR;
  pen.fillRect(0, 0, width, height);
  (scene.walls ? paintGrid : paintRoadmap)(pen);
  pen.globalAlpha = 0.85;
  for (const agent of scene.agents) paintTarget(pen, agent, 0.42);
}

function paintPath(pen, agent) {
  pen.beginPath();
  for (const place of agent.path) pen.lineTo(...centre(place, agent));
  stroke(pen, agent.colour, atLeast(0.16, 2.5));
  paintTarget(pen, agent, atLeast(0.42, 7));
}

function paint() {
  const pen = canvas.getContext("2d");
  pen.resetTransform();
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(backdrop, 0, 0);
  penOf(canvas);
  const picked = scene.agents[state.picked];
  const paintAgent = (agent) => {
    const at = position(agent);
    if (!isVisible(at, agent.size)) return;
    pen.globalAlpha = presence(agent);
    if (agent === picked) body(pen, at, agent, atLeast(0.46, 8), INK);
    body(pen, at, agent, atLeast(0.36, agent === picked ? 6 : 2), agent.colour);
    if (agent.facing.length > 0) nose(pen, at, agent);
    label(pen, at, agent.mark, "white");
    pen.globalAlpha = 1;
  };
  if (picked) paintPath(pen, picked);
  scene.agents.filter((agent) => agent !== picked).forEach(paintAgent);
  if (picked) paintAgent(picked);
  // A fault shows throughout the step that leads to it.
  for (const fault of faultsAt.get(Math.ceil(state.time)) ?? []) {
    for (const ring of fault.rings) {
      disc(pen, towards(...ring.map((place) => centre(place, fault)), 0.5), atLeast(0.62 * fault.size, 7), `${FAULT}40`);
      stroke(pen, FAULT, atLeast(0.1, 2));
    }
  }
}

function details(agent, step) {
  const route = `from ${placeName(agent.path[0])} to ${placeName(agent.target)}`;
  const now = presence(agent) > 0 ? `now at ${placeName(placeAt(agent, step))}` : "has left";
  return agent.reserved ? `${agent.name}: ${route}, ${now}` : `agent ${agent.name}: ${route}, cost ${agent.path.length - 1}, ${now}`;
}

function describe() {
  const step = Math.floor(state.time);
  const faults = faultsAt.get(Math.ceil(state.time)) ?? [];
  const more = faults.length > 3 ? [`and ${faults.length - 3} more`] : [];
  const agent = scene.agents[state.picked];
  const texts = {
    time: `time ${step} / ${scene.end}`,
    play: state.playing ? "Pause" : "Play",
    faults: [...faults.slice(0, 3).map((fault) => fault.text), ...more].join("\n"),
    details: agent ? details(agent, step) : "",
  };
  for (const [id, text] of Object.entries(texts)) {
    if ($(id).textContent !== text) $(id).textContent = text;
  }
  $("scrub").value = step;
  $("agent").value = state.picked;
}

// Frames are drawn only while something changes.

let [pending, moved, lastFrame] = [false, true, null];

function update(changes) {
  Object.assign(state, changes);
  moved ||= "left" in changes;
  if (!pending) requestAnimationFrame(frame);
  pending = true;
}

function frame(now) {
  pending = false;
  if (state.playing) {
    // A tab that was hidden goes on from where it was.
    const seconds = Math.min((now - (lastFrame ?? now)) / 1000, 0.25);
    const time = Math.min(state.time + seconds * $("speed").value, scene.end);
    update({ time, playing: time < scene.end });
  }
  lastFrame = state.playing ? now : null;
  describe();
  if (!state.width || !state.height) return;
  if (moved) paintBackdrop();
  moved = false;
  paint();
}

// Controls

const seek = (time) => update({ time: clamp(time, 0, scene.end), playing: false });
const fittingScale = () => 0.96 * Math.min(state.width / width, state.height / height, 96);

function zoom(factor, x = state.width / 2, y = state.height / 2) {
  const scale = clamp(state.scale * factor, fittingScale() / 2, 200);
  const grown = scale / state.scale;
  update({ scale, left: x - (x - state.left) * grown, top: y - (y - state.top) * grown, fitted: false });
}

const actions = {
  play() {
    if (state.playing) seek(Math.round(state.time));
    else update({ playing: true, time: state.time < scene.end ? state.time : 0 });
  },
  back: () => seek(Math.ceil(state.time) - 1),
  forward: () => seek(Math.floor(state.time) + 1),
  "next-fault": () => seek(faultTimes.find((time) => time > state.time) ?? faultTimes[0]),
  "zoom-in": () => zoom(1.5),
  "zoom-out": () => zoom(1 / 1.5),
  fit() {
    const scale = fittingScale();
    const [left, top] = [(state.width - width * scale) / 2, (state.height - height * scale) / 2];
    update({ scale, left, top, fitted: true });
  },
};
for (const [id, action] of Object.entries(actions)) $(id).addEventListener("click", action);
$("scrub").addEventListener("input", ({ target }) => seek(Number(target.value)));
$("agent").addEventListener("change", ({ target }) => update({ picked: Number(target.value) }));

const KEYS = { " ": "play", ArrowLeft: "back", ArrowRight: "forward", "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "fit" };
addEventListener("keydown", (event) => {
  const isTaken = event.target.matches(event.key === " " ? "select, button" : "select");
  if (!KEYS[event.key] || isTaken || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  actions[KEYS[event.key]]();
});

function pick(across, down) {
  const [x, y] = [(across - state.left) / state.scale, (down - state.top) / state.scale];
  let [picked, nearest] = [-1, atLeast(0.6, 10)];
  scene.agents.forEach((agent, index) => {
    const [at, bulk] = [position(agent), (agent.size - 1) / 2];
    const distance = Math.hypot(...[at[0] - x, at[1] - y].map((gap) => Math.max(Math.abs(gap) - bulk, 0)));
    if (distance <= nearest && presence(agent) > 0) [picked, nearest] = [index, distance];
  });
  update({ picked });
}

let drag = null;
canvas.addEventListener("pointerdown", ({ isPrimary, button, pointerId, offsetX, offsetY }) => {
  if (!isPrimary || button !== 0) return;
  canvas.setPointerCapture(pointerId);
  drag = { x: offsetX, y: offsetY, left: state.left, top: state.top, isClick: true };
});
canvas.addEventListener("pointermove", ({ isPrimary, offsetX, offsetY }) => {
  if (!drag || !isPrimary) return;
  const [dx, dy] = [offsetX - drag.x, offsetY - drag.y];
  drag.isClick &&= Math.hypot(dx, dy) < 4;
  if (!drag.isClick) update({ left: drag.left + dx, top: drag.top + dy, fitted: false });
});
canvas.addEventListener("pointerup", () => drag?.isClick && pick(drag.x, drag.y));
canvas.addEventListener("lostpointercapture", () => (drag = null));
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
  zoom(Math.exp(-pixels / 400), event.offsetX, event.offsetY);
}, { passive: false });

new ResizeObserver(() => {
  const [across, down] = [canvas.clientWidth, canvas.clientHeight];
  Object.assign(canvas, { width: across * devicePixelRatio, height: down * devicePixelRatio });
  update({ width: across, height: down, left: state.left });
  if (state.fitted) actions.fit();
}).observe(canvas);

document.title = $("title").textContent = scene.title;
$("verdict").textContent = scene.verdict;
$("verdict").classList.toggle("invalid", faultTimes.length > 0);
$("next-fault").hidden = faultTimes.length === 0;
$("scrub").max = scene.end;
for (const speed of SPEEDS) $("speed").add(new Option(`${speed} step${speed > 1 ? "s" : ""}/s`, speed));
$("speed").value = scene.end > 200 ? 16 : 4;
scene.agents.forEach(({ name, mark }, index) => {
  $("agent").append(new Option(name === mark ? `agent ${name}` : `${mark}: ${name}`, index));
});
