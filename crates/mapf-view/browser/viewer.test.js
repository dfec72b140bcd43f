// Uses the pages that `mapf view` writes as a person would, and judges them by their text and pixels.
// MAPF and CHROMIUM name the two programs. Pages and screenshots are left in the folder SCREENSHOTS.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const folder = resolve(process.env.SCREENSHOTS);
mkdirSync(folder, { recursive: true });
const example = (name) => fileURLToPath(new URL(`../../../data/examples/${name}`, import.meta.url));
const mapf = (...args) => execFileSync(resolve(process.env.MAPF), args, { cwd: folder, stdio: "pipe" });
const save = (name, text) => writeFileSync(resolve(folder, name), text);
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
after(() => browser.close());

const [BLUE, ORANGE, RED] = [[37, 99, 235], [234, 122, 12], [220, 38, 38]];
const [GREY, WHITE, LANE] = [[100, 116, 139], [255, 255, 255], [226, 230, 236]];
const EAST = "Agent 0: (2,0)->(1,0)->(1,1)->(1,2)->(1,3)->(2,3)->\n";
const WEST = "(1,3)->(1,2)->(1,1)->(1,0)->(0,0)->\n";

// Opens the view of a plan. The test fails on any script error, or any request for another file.
async function open(t, output, instance, plan) {
  mapf("view", instance, "--plan", plan, "-o", output);
  const page = await browser.newPage({ viewport: { width: 1100, height: 700 } });
  const url = pathToFileURL(resolve(folder, output)).href;
  const troubles = [];
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on("console", (message) => message.type() === "error" && troubles.push(message.text()));
  page.on("request", (request) => request.url() !== url && troubles.push(request.url()));
  t.after(async () => {
    await page.screenshot({ path: resolve(folder, `${output}.png`) });
    await page.close();
    assert.deepEqual(troubles, []);
  });
  await page.goto(url);
  return page;
}

const drawn = (page) => page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));

async function text(page, id) {
  await drawn(page);
  return page.textContent(`#${id}`);
}

// The number of pixels of a colour, and their centre on the page.
async function find(page, colour) {
  await drawn(page);
  return page.evaluate((colour) => {
    const canvas = document.querySelector("canvas");
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let [area, x, y] = [0, 0, 0];
    for (let pixel = 0; 4 * pixel < data.length; pixel++) {
      if (!colour.every((value, channel) => data[4 * pixel + channel] === value)) continue;
      [area, x, y] = [area + 1, x + (pixel % canvas.width), y + Math.floor(pixel / canvas.width)];
    }
    return { area, x: x / area, y: y / area + canvas.getBoundingClientRect().top };
  }, colour);
}

const near = (a, b, slack = 2) => assert.ok(Math.abs(a - b) <= slack, `${a} is not near ${b}`);

function corridor(t, output, waits) {
  save("corridor.txt", `${EAST}Agent 1: ${"(0,3)->".repeat(waits + 1)}${WEST}`);
  return open(t, output, example("corridor.yaml"), "corridor.txt");
}

test("stepping, scrubbing and playing move the agents", async (t) => {
  const page = await corridor(t, "time.html", 4);
  assert.equal(await text(page, "verdict"), "2 agents, sum of costs 14, makespan 9: valid");
  assert.equal(await page.isVisible("#next-fault"), false);
  const start = await find(page, BLUE);
  await page.click("#forward");
  assert.equal(await text(page, "time"), "time 1 / 9");
  const cell = start.y - (await find(page, BLUE)).y;
  assert.ok(cell > 50);
  await page.fill("#scrub", "5");
  near((await find(page, BLUE)).x, start.x + 3 * cell, 4);
  await page.click("#back");
  await page.keyboard.press("ArrowLeft");
  assert.equal(await text(page, "time"), "time 3 / 9");
  assert.equal((await find(page, RED)).area, 0);

  await page.selectOption("#speed", "64");
  await page.click("#play");
  await page.getByText("time 9 / 9").waitFor();
  assert.equal(await text(page, "play"), "Play");
  near((await find(page, ORANGE)).x, start.x, 4);

  // Played again, it starts over. The clock is ours now, so speed can be checked exactly.
  await page.selectOption("#speed", "2");
  await page.clock.install({ time: 0 });
  await page.clock.pauseAt(1e6);
  await page.dispatchEvent("#play", "click");
  await page.clock.runFor(2200);
  assert.deepEqual([await page.textContent("#time"), await page.textContent("#play")], ["time 4 / 9", "Pause"]);
  await page.dispatchEvent("#play", "click");
  await page.clock.runFor(2000);
  assert.equal(await page.textContent("#time"), "time 4 / 9");
  await page.clock.resume();
});

test("the view zooms, pans and fits, and a click picks an agent", async (t) => {
  const page = await corridor(t, "view.html", 4);
  const start = await find(page, BLUE);
  await page.mouse.move(start.x, start.y);
  await page.mouse.wheel(0, -200);
  await page.mouse.down();
  await page.mouse.move(start.x + 80, start.y - 40, { steps: 4 });
  await page.mouse.up();
  const moved = await find(page, BLUE);
  assert.ok(moved.area > 2 * start.area);
  near(moved.x, start.x + 80);
  near(moved.y, start.y - 40);
  assert.equal(await text(page, "details"), "");
  await page.click("#fit");
  near((await find(page, BLUE)).x, start.x);
  await page.mouse.click(start.x, start.y);
  assert.equal(await text(page, "details"), "agent east: from (0,2) to (3,2), cost 5, now at (0,2)");
  assert.ok((await find(page, BLUE)).area > 2 * start.area, "its path is drawn");
});

test("collisions are marked where and when they happen", async (t) => {
  const page = await corridor(t, "invalid.html", 0);
  assert.match(await text(page, "verdict"), /invalid, 1 fault$/);
  assert.equal((await find(page, RED)).area, 0);
  await page.click("#next-fault");
  assert.equal(await text(page, "faults"), "agents east and west swap (1,1) and (2,1) at time 3");
  near((await find(page, RED)).x, 550);
});

test("the examples are drawn", async (t) => {
  for (const [name, details] of [["depot.scen", "agent 0: from (0,1) to (22,4)"], ["roadmap.yaml", "agent forklift: from dock to press"]]) {
    mapf("solve", example(name), "--plan", "plan.bin");
    const page = await open(t, `${name}.html`, example(name), "plan.bin");
    await page.selectOption("#agent", "0");
    await page.fill("#scrub", "3");
    assert.ok((await text(page, "details")).startsWith(details));
    const picture = await open(t, `${name}.svg`, example(name), "plan.bin");
    assert.equal(await picture.locator("polyline").count(), (await page.locator("#agent option").count()) - 1);
  }
});

test("names stay text, on a roadmap without positions", async (t) => {
  const [vertex, name] = ["</script><b>a & b", "<!--<script></title><i>\u0001"];
  const edges = [[vertex, "hub"], ["hub", "left"], ["hub", "right"], ["right", "far"]];
  save("names.json", JSON.stringify({ roadmap: { undirected: true, edges }, agents: [{ name, start: vertex, goal: "far" }] }));
  mapf("solve", "names.json", "--plan", "names.yaml");
  const page = await open(t, "names.html", "names.json", "names.yaml");
  await page.selectOption("#agent", "0");
  assert.equal(await text(page, "details"), `agent ${name}: from ${vertex} to far, cost 3, now at ${vertex}`);
  const picture = await open(t, "names.svg", "names.json", "names.yaml");
  assert.ok((await picture.locator("text").allTextContents()).includes(vertex));
  for (const shown of [page, picture]) assert.equal(await shown.locator("b, i, parsererror").count(), 0);
});

// Opens the view of an instance and a plan that are given as values.
function written(t, output, instance, paths) {
  save("written.json", JSON.stringify(instance));
  save("written-plan.json", JSON.stringify({ paths }));
  return open(t, output, "written.json", "written-plan.json");
}

async function findAt(page, time, colour) {
  await page.fill("#scrub", String(time));
  return find(page, colour);
}

const map = { dimensions: [6, 4], obstacles: [[5, 0]] };
const stand = (place, steps) => Array(steps).fill(place);

test("bodies, slow moves, leaving and reserved agents are drawn", async (t) => {
  const agents = [{ start: [0, 0], goal: [2, 0], size: 2, step_time: 2 }, { start: [0, 3], goal: [1, 3] }];
  const instance = { map, motion: { at_target: "leave" }, agents, reserved: [[...stand([5, 3], 6), [5, 2]]] };
  const paths = [[...stand([0, 0], 3), ...stand([1, 0], 2), [2, 0]], [[0, 3], [1, 3]]];
  const page = await written(t, "bodies.html", instance, paths);
  assert.equal(await text(page, "verdict"), "2 agents and 1 reserved, sum of costs 6, makespan 5: valid");
  const [large, small, reserved] = [await find(page, BLUE), await find(page, ORANGE), await find(page, GREY)];
  const cell = (await findAt(page, 1, ORANGE)).x - small.x;
  assert.ok(large.area > 6 * small.area);
  near(large.x, small.x + cell / 2);
  for (const [time, cells] of [0, 0, 0.5, 1, 1.5, 2].entries()) near((await findAt(page, time, BLUE)).x, large.x + cells * cell);
  near((await findAt(page, 6, GREY)).y, reserved.y - cell);
  assert.equal((await findAt(page, 2, ORANGE)).area, 0);
  await page.mouse.click(small.x + cell, small.y);
  assert.equal(await text(page, "details"), "");
  await page.selectOption("#agent", "1");
  assert.equal(await text(page, "details"), "agent agent1: from (0,3) to (1,3), cost 1, has left");
  await page.mouse.click(reserved.x, reserved.y);
  assert.equal(await text(page, "details"), "reserved path 0: from (5,3) to (5,2), now at (5,3)");
  await page.mouse.click(large.x + 1.2 * cell, large.y + 0.7 * cell);
  assert.match(await text(page, "details"), /^agent agent0: /);

  const picture = await written(t, "bodies.svg", instance, paths);
  assert.equal(await picture.locator("rect[width='1.76']").count(), 2);
  assert.equal(await picture.locator("rect[stroke-dasharray], polyline[stroke-dasharray]").count(), 3);
  assert.equal(await picture.locator("g path").first().getAttribute("d"), "M1.00 0.88h.001", "only its first stay has a wait");
  assert.ok((await picture.locator("g title").allTextContents()).includes("reserved path 0"));
});

test("an agent turns on the spot", async (t) => {
  const instance = { map, motion: { turn_time: 2 }, agents: [{ start: [0, 0], goal: [0, 1], size: 2, heading: "east" }] };
  const paths = [[...stand([0, 0], 3), [0, 1]]];
  const page = await written(t, "turn.html", instance, paths);
  for (const time of [0, 1, 2, 3]) {
    const [body, nose] = [await findAt(page, time, BLUE), await find(page, WHITE)];
    near((Math.atan2(nose.y - body.y, nose.x - body.x) * 180) / Math.PI, Math.min(45 * time, 90), 5);
  }
  const picture = await written(t, "turn.svg", instance, paths);
  assert.deepEqual([await picture.locator("g circle").count(), await picture.locator("g path").count()], [1, 0]);
  assert.equal(await picture.locator("path[transform$='rotate(0)']").count(), 1);
});

test("a lane is a band, with no names inside it", async (t) => {
  const roadmap = { undirected: true, vertices: { A: [0, 0], B: [4, 0], C: [4, 2] }, edges: [["A", "B", 4], ["B", "C"]] };
  const instance = { roadmap, agents: [{ start: "A", goal: "C" }] };
  const paths = [["A", "A~B~1", "A~B~2", "A~B~3", "B", "C"]];
  const page = await written(t, "lane.html", instance, paths);
  const middle = await findAt(page, 2, BLUE);
  const band = await find(page, LANE);
  near(band.x, middle.x, 4);
  near(band.y, middle.y);
  const picture = await written(t, "lane.svg", instance, paths);
  assert.deepEqual(await picture.locator("text").allTextContents(), ["A", "B", "C", "0", "0"]);
});

test("each broken rule is ringed where and when it is broken", async (t) => {
  const agent = { start: [0, 3], goal: [1, 3] };
  const step = [[[0, 3], [1, 3]]];
  const roadmap = { undirected: false, edges: [["A", "B"], ["C", "D"]], conflicts: [[1], [0]] };
  const pair = [{ start: "A", goal: "B" }, { start: "C", goal: "D" }];
  for (const [rule, instance, paths, time, cell] of [
    ["robust", { map, motion: { robust: 1 }, agents: [agent], reserved: [[[1, 3], [2, 3]]] }, step, 1, [1, 3]],
    ["reserved", { map, agents: [agent], reserved: [[[2, 3], [2, 3], [1, 3]]] }, step, 2, [1, 3]],
    ["step_time", { map, agents: [{ ...agent, step_time: 2 }] }, step, 1, [0.5, 3]],
    ["size", { map, agents: [{ start: [3, 0], goal: [3, 0], size: 2 }] }, [[[3, 0], [4, 0], [3, 0]]], 1, [4.5, 0.5]],
    ["conflicts", { roadmap, agents: pair }, [["A", "B"], ["C", "D"]], 1],
  ]) {
    const page = await written(t, `${rule}.html`, instance, paths);
    assert.equal((await find(page, RED)).area, 0);
    await page.click("#next-fault");
    assert.match(await text(page, "time"), new RegExp(`^time ${time} /`));
    assert.ok((await text(page, "faults")).endsWith(`(rule: ${rule})`));
    const ring = await find(page, RED);
    assert.ok(ring.area > 0);
    const rings = (await written(t, `${rule}.svg`, instance, paths)).locator("circle:has(title)");
    assert.equal(await rings.count(), cell ? 1 : 2);
    if (!cell) continue;
    near(ring.x, 550 + (cell[0] - 2.5) * 0.96 * 96);
    assert.deepEqual([(await rings.getAttribute("cx")) - 0.5, (await rings.getAttribute("cy")) - 0.5], cell);
  }
});

test("a thousand agents play on a large map", async (t) => {
  mapf("generate", "empty", "--width", "530", "--height", "481", "-k", "1000", "-m", "big.map", "-a", "big.scen");
  // Each goes straight across and then straight down, whoever is in the way.
  const rows = readFileSync(resolve(folder, "big.scen"), "utf8").trim().split("\n").slice(1);
  const moves = (from, to, less, more) => (to < from ? less : more).repeat(Math.abs(to - from));
  const ends = rows.map((row) => row.split("\t").slice(4, 8).map(Number));
  const plan = ends.map(([x0, y0, x1, y1]) => moves(x0, x1, "l", "r") + moves(y0, y1, "u", "d"));
  save("big.csv", `agents,solution_plan\n1000,"${plan.join("\n")}"\n`);
  const page = await open(t, "big.html", "big.scen", "big.csv");
  await page.selectOption("#speed", "64");
  await page.click("#play");
  await page.waitForFunction(() => document.getElementById("scrub").value >= 50);
  await page.click("#play");
  await page.selectOption("#agent", "999");
  assert.match(await text(page, "details"), new RegExp(`^agent 999: .* cost ${plan[999].length},`));
  await page.click("#next-fault");
  assert.ok((await find(page, RED)).area > 0);
});
