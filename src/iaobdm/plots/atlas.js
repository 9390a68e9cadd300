"use strict";
// Text reaches the page through textContent, and reaches Plotly's labels through plain().
const data = JSON.parse(document.getElementById("data").textContent);
const element = (id) => document.getElementById(id);
const plain = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;");
const OPTIONS = { responsive: true, displayModeBar: false };
const SYMBOLS = { fold: "circle", branch_point: "diamond", end: "square", stalled: "x" };
const SCALE = [[5, 48, 97], [67, 147, 195], [247, 247, 247], [214, 96, 77], [103, 0, 31]];
let fields, problem, frame;

function extent(points) {
  const outlines = [...new Set(points.map((point) => point.outline))].map((key) => data.outlines[key]);
  return [0, 1].map((axis) => [
    Math.min(...outlines.map((outline) => Math.min(...outline[axis]))),
    Math.max(...outlines.map((outline) => Math.max(...outline[axis]))),
  ]);
}

// u/max|u| at a point of the plane, from the polar grid. Beyond `margin` times the boundary it is null.
function sampler(point, margin) {
  const { rings, rays } = data;
  const [xs, ys] = data.outlines[point.outline];
  const angles = xs.map((x, k) => (k === rays ? 2 * Math.PI : (Math.atan2(ys[k], x) + 2 * Math.PI) % (2 * Math.PI)));
  const at = (ray, ring) => fields[(point.field * rays + (ray % rays)) * rings + ring] / 127;
  return (x, y) => {
    const angle = (Math.atan2(y, x) + 2 * Math.PI) % (2 * Math.PI);
    const ray = Math.max(angles.findIndex((other) => other > angle) - 1, 0);
    const area = xs[ray] * ys[ray + 1] - ys[ray] * xs[ray + 1];
    const first = (x * ys[ray + 1] - y * xs[ray + 1]) / area, second = (y * xs[ray] - x * ys[ray]) / area;
    if (first + second > margin) return null;
    const radius = Math.min(first + second, 1) * (rings - 1), turn = second / (first + second || 1);
    const ring = Math.min(Math.floor(radius), rings - 2), out = radius - ring;
    const along = (k) => (1 - out) * at(k, ring) + out * at(k, ring + 1);
    return (1 - turn) * along(ray) + turn * along(ray + 1);
  };
}

function thumbnail(point) {
  const size = 128, canvas = Object.assign(document.createElement("canvas"), { width: size, height: size });
  const [[left, right], [bottom, top]] = extent([point]);
  const unit = (1.04 * Math.max(right - left, top - bottom)) / size, middle = [(left + right) / 2, (bottom + top) / 2];
  const context = canvas.getContext("2d"), image = context.createImageData(size, size), sample = sampler(point, 1);
  for (let k = 0; k < size * size; k++) {
    const value = sample(middle[0] + unit * ((k % size) - size / 2), middle[1] - unit * (Math.floor(k / size) - size / 2));
    if (value === null) continue;
    const place = 2 * (value + 1), low = Math.min(Math.floor(place), 3);
    image.data.set([...SCALE[low].map((part, c) => part + (place - low) * (SCALE[low + 1][c] - part)), 255], 4 * k);
  }
  context.putImageData(image, 0, 0);
  const [xs, ys] = data.outlines[point.outline];
  xs.forEach((x, k) => context.lineTo((x - middle[0]) / unit + size / 2, (middle[1] - ys[k]) / unit + size / 2));
  context.stroke();
  return canvas;
}

function showSolution(point, title, python) {
  const [xs, ys] = data.outlines[point.outline], sample = sampler(point, 1.06), height = point.height || 1;
  const [x, y] = extent([point]).map(([low, high]) => Array.from({ length: 121 }, (_, k) => low + ((high - low) * k) / 120));
  const z = y.map((b) => x.map((a) => { const value = sample(a, b); return value === null ? null : value * point.height; }));
  const colorscale = SCALE.map((colour, k) => [k / 4, `rgb(${colour})`]);
  // A white frame with the domain cut out of it gives the pixels a clean edge.
  const far = 3 * Math.max(...frame.flat().map(Math.abs));
  const path = `M${-far},${-far}H${far}V${far}H${-far}Z M${xs.map((a, k) => `${a},${ys[k]}`).join("L")}Z`;
  const axis = ([low, high], name) => ({ range: [low - 0.03, high + 0.03], title: { text: name }, fixedrange: true, constrain: "domain", showgrid: false, zeroline: false });
  Plotly.react("field", [{ type: "heatmap", x, y, z, zmin: -height, zmax: height, zsmooth: "best", colorscale, hoverinfo: "skip", colorbar: { title: { text: "u" }, thickness: 12 } }], {
    margin: { l: 45, r: 0, t: 5, b: 40 }, xaxis: axis(frame[0], "x"), yaxis: { ...axis(frame[1], "y"), scaleanchor: "x" },
    shapes: [{ type: "path", path, fillcolor: "white", fillrule: "evenodd", opacity: 1, line: { color: "#333", width: 1 } }],
  }, OPTIONS);
  const texts = {
    title, python: `u = iaobdm.load(${python}`, symmetry: point.symmetry, energy: Number(point.energy.toPrecision(10)),
    index: point.index < 0 ? "not counted" : `${point.index} (nullity ${point.nullity})`,
    error: `${point.error.toExponential(1)} (estimated)${point.resolved ? "" : ", UNRESOLVED"}`,
    event: point.event ? point.event.replace("_", " ") + (point.note ? `: ${point.note}` : "") : "none",
  };
  for (const [id, text] of Object.entries(texts)) element(id).textContent = text;
}

function press(chosen) {
  [...element("solutions").children].forEach((button, k) => button.setAttribute("aria-pressed", k === chosen));
}

function chooseSolution(k) {
  const point = problem.solutions[k];
  const from = (end) => problem.branches.findIndex((branch) => Math.abs(branch.points.at(end).energy - point.energy) <= 1e-8 * Math.abs(point.energy) && branch.points.at(end).value === problem.branches[0].points[0].value);
  if (from(0) >= 0) choosePoint(from(0), 0);
  else if (from(-1) >= 0) choosePoint(from(-1), problem.branches[from(-1)].points.length - 1);
  press(k);
  showSolution(point, `Catalogued solution ${k}`, `${JSON.stringify(problem.file)})[${k}]`);
}

function choosePoint(number, position) {
  const branch = problem.branches[number], point = branch.points[position];
  const label = `${problem.parameter} = ${Number(point.value.toPrecision(7))}`;
  element("branch").value = number;
  Object.assign(element("position"), { max: branch.points.length - 1, value: position });
  element("position").setAttribute("aria-valuetext", label);
  element("value").textContent = label;
  press(-1);
  drawDiagram(number, point);
  showSolution(point, `Branch ${branch.name} at ${label}`, `${JSON.stringify(problem.branchFile)})[${JSON.stringify(branch.name)}][${position}]`);
}

function drawDiagram(chosen, current) {
  const trace = (entries, style) => ({
    x: entries.map(({ point }) => point.value), y: entries.map(({ point }) => point.energy),
    customdata: entries.map(({ number, position }) => [number, position]), hoverinfo: "text",
    text: entries.map(({ point, number }) => `${plain(problem.branches[number].name)}<br>J = ${point.energy.toPrecision(7)}, index ${point.index}`),
    ...style,
  });
  const entries = problem.branches.map((branch, number) => branch.points.map((point, position) => ({ point, number, position })));
  const curves = entries.map((own, number) => trace(own, {
    mode: own.length > 1 ? "lines" : "markers", showlegend: false, opacity: number === chosen ? 1 : 0.55,
    line: { color: data.colours[number % data.colours.length], width: number === chosen ? 4 : 1.5 },
  }));
  const events = Object.entries(SYMBOLS).map(([kind, symbol]) => trace(entries.flat().filter(({ point }) => point.event === kind), {
    mode: "markers", name: kind.replace("_", " "), marker: { symbol, size: 8, color: "white", line: { color: "#222", width: 1.3 } },
  }));
  const here = { x: [current.value], y: [current.energy], mode: "markers", name: "shown", hoverinfo: "skip", marker: { size: 13, color: "#c00" } };
  const zoomed = element("zoom").checked;
  const range = (values) => { const low = Math.min(...values), high = Math.max(...values), pad = 0.08 * (high - low) || 1e-3; return zoomed ? { range: [low - pad, high + pad], autorange: false } : { autorange: true }; };
  Plotly.react("diagram", [...curves, ...events, here], {
    margin: { l: 60, r: 10, t: 30, b: 45 }, hovermode: "closest", hoverdistance: 40, legend: { orientation: "h", y: 1.07, itemclick: false, itemdoubleclick: false },
    uirevision: `${problem.name} ${zoomed && chosen}`,
    xaxis: { title: { text: plain(problem.parameter) }, zeroline: false, ...range(curves[chosen].x) },
    yaxis: { title: { text: "energy J" }, zeroline: false, ...range(curves[chosen].y) },
  }, OPTIONS);
  element("diagram").removeAllListeners("plotly_click");
  element("diagram").on("plotly_click", ({ points }) => choosePoint(...points[0].customdata));
}

function chooseProblem(k) {
  problem = data.problems[k];
  element("equation").textContent = problem.equation;
  element("summary").textContent = problem.summary;
  element("continuation").hidden = !problem.branches.length;
  element("detail").hidden = !problem.solutions.length;
  element("branch").replaceChildren(...problem.branches.map((branch, number) => new Option(branch.name, number)));
  element("solutions").replaceChildren(...problem.solutions.map((point, number) => {
    const button = document.createElement("button");
    button.append(thumbnail(point), `J\u00a0=\u00a0${Number(point.energy.toPrecision(6))}`);
    button.onclick = () => chooseSolution(number);
    return button;
  }));
  if (!problem.solutions.length) return;
  frame = extent([...problem.solutions, ...problem.branches.flatMap((branch) => branch.points)]);
  if (problem.branches.length) choosePoint(0, 0);
  chooseSolution(Math.max(problem.solutions.findIndex((point) => point.symmetry !== "constant"), 0));
}

async function start() {
  const packed = Uint8Array.from(atob(data.fields), (character) => character.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  fields = new Int8Array(await new Response(stream).arrayBuffer());
  element("problem").replaceChildren(...data.problems.map(({ name }, k) => new Option(name, k)));
  element("problem").onchange = ({ target }) => chooseProblem(Number(target.value));
  element("branch").onchange = ({ target }) => choosePoint(Number(target.value), 0);
  element("position").oninput = element("zoom").onchange = () => choosePoint(Number(element("branch").value), Number(element("position").value));
  if (data.problems.length) chooseProblem(0);
}

start();
