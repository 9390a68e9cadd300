"use strict";
// Text reaches the page through textContent, and reaches Plotly's labels through plain().
const data = JSON.parse(document.getElementById("data").textContent);
const element = (id) => document.getElementById(id);
const plain = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;");
const OPTIONS = { responsive: true, displayModeBar: false };
const SYMBOLS = { fold: "circle", branch_point: "diamond", end: "square", stalled: "x" };
const SCALE = [[5, 48, 97], [67, 147, 195], [247, 247, 247], [214, 96, 77], [103, 0, 31]];
let fields, problem, frame;

// The point of the plane on line k of a mesh, at a share of the way along that line.
function place({ ends }, k, share) {
  const [x0, y0, x1, y1] = ends.map((end) => (end ? end[k] : 0));
  return [x0 + share * (x1 - x0), y0 + share * (y1 - y0)];
}

function outlines(mesh) {
  const rim = (share) => Array.from({ length: mesh.lines }, (_, k) => place(mesh, k, share));
  return mesh.rims ? [rim(1), rim(0)].slice(0, mesh.rims) : [[...rim(1), ...rim(0).reverse(), place(mesh, 0, 1)]];
}

function extent(points) {
  const corners = [...new Set(points.map((point) => point.mesh))].flatMap((number) => outlines(data.meshes[number])[0]);
  return [0, 1].map((axis) => corners.reduce(([low, high], p) => [Math.min(low, p[axis]), Math.max(high, p[axis])], [Infinity, -Infinity]));
}

// u/max|u| on size × size pixels over a box, and null outside. Each cell of the mesh is spread over the pixels under it.
function raster(point, [[left, right], [bottom, top]], size) {
  const mesh = data.meshes[point.mesh], count = mesh.shares.length;
  const pixels = Array.from({ length: size }, () => new Array(size).fill(null));
  const corner = (k, j) => {
    const [x, y] = place(mesh, k, mesh.shares[j]);
    return [((x - left) / (right - left)) * (size - 1), ((y - bottom) / (top - bottom)) * (size - 1), fields[point.field + k * count + j] / 127];
  };
  for (let k = 0; k + 1 < mesh.lines; k++) {
    for (let j = 0; j + 1 < count; j++) {
      const [a, b, c, d] = [corner(k, j), corner(k, j + 1), corner(k + 1, j), corner(k + 1, j + 1)];
      const steps = 1 + Math.ceil(1.5 * Math.max(Math.hypot(a[0] - d[0], a[1] - d[1]), Math.hypot(b[0] - c[0], b[1] - c[1])));
      for (let n = 0; n < (steps + 1) ** 2; n++) {
        const p = (n % (steps + 1)) / steps, q = Math.floor(n / (steps + 1)) / steps;
        const [x, y, value] = a.map((_, i) => (1 - q) * ((1 - p) * a[i] + p * b[i]) + q * ((1 - p) * c[i] + p * d[i]));
        const row = pixels[Math.round(y)];
        if (row && Math.round(x) in row) row[Math.round(x)] = value;
      }
    }
  }
  return pixels;
}

function curve(point) {
  const mesh = data.meshes[point.mesh];
  return [mesh.shares.map((share) => place(mesh, 0, share)[0]), mesh.shares.map((_, j) => fields[point.field + j] / 127)];
}

function thumbnail(point) {
  const size = 128, canvas = Object.assign(document.createElement("canvas"), { width: size, height: size });
  const mesh = data.meshes[point.mesh], box = extent([point]), context = canvas.getContext("2d");
  const reach = 0.52 * Math.max(...box.map(([low, high]) => high - low));
  const square = box.map(([low, high]) => [(low + high) / 2 - reach, (low + high) / 2 + reach]);
  const stroke = (line) => {
    context.beginPath();
    line.forEach(([x, y]) => context.lineTo(((x - square[0][0]) / reach / 2) * size, ((square[1][1] - y) / reach / 2) * size));
    context.stroke();
  };
  if (mesh.lines === 1) {
    const [x, u] = curve(point);
    context.lineWidth = 2;
    stroke(x.map((a, j) => [a, 0.9 * reach * u[j]]));
  } else {
    const image = context.createImageData(size, size);
    raster(point, square, size).reverse().flat().forEach((value, k) => {
      if (value === null) return;
      const position = 2 * (value + 1), low = Math.min(Math.floor(position), 3);
      image.data.set([...SCALE[low].map((part, c) => part + (position - low) * (SCALE[low + 1][c] - part)), 255], 4 * k);
    });
    context.putImageData(image, 0, 0);
  }
  outlines(mesh).forEach(stroke);
  return canvas;
}

function drawField(point) {
  const mesh = data.meshes[point.mesh], level = point.level ?? 0, height = point.height ?? Math.max(point.maximum, -point.minimum), margin = { l: 45, r: 0, t: 5, b: 40 };
  const pad = 0.015 * (frame[0][1] - frame[0][0]);
  const axis = ([low, high], name) => ({ range: [low - pad, high + pad], title: { text: name }, fixedrange: true, constrain: "domain", showgrid: false, zeroline: false });
  if (mesh.lines === 1) {
    const [x, u] = curve(point);
    return Plotly.react("field", [{ x, y: u.map((value) => level + value * height), hoverinfo: "skip" }], { margin, xaxis: axis(frame[0], mesh.axis), yaxis: { title: { text: "u" }, fixedrange: true } }, OPTIONS);
  }
  const size = 161, box = extent([point]), [x, y] = box.map(([low, high]) => Array.from({ length: size }, (_, k) => low + ((high - low) * k) / (size - 1)));
  // The pixels reach one further than the domain, and a white frame with the domain cut out of it gives them a clean edge.
  const z = raster(point, box, size).map((row, i, rows) => row.map((own, j) => {
    const value = own ?? row[j - 1] ?? row[j + 1] ?? rows[i - 1]?.[j] ?? rows[i + 1]?.[j] ?? null;
    return value === null ? null : level + value * height;
  }));
  const colorscale = SCALE.map((colour, k) => [k / 4, `rgb(${colour})`]), far = 3 * Math.max(...frame.flat().map(Math.abs));
  const path = `M${-far},${-far}H${far}V${far}H${-far}Z ${outlines(mesh).map((line) => `M${line.join("L")}Z`).join(" ")}`;
  Plotly.react("field", [{ type: "heatmap", x, y, z, zmin: level - (height || 1), zmax: level + (height || 1), zsmooth: "best", colorscale, hoverinfo: "skip", colorbar: { title: { text: "u" }, thickness: 12 } }], {
    margin, xaxis: axis(frame[0], "x"), yaxis: { ...axis(frame[1], "y"), scaleanchor: "x" },
    shapes: [{ type: "path", path, fillcolor: "white", fillrule: "evenodd", opacity: 1, line: { color: "#333", width: 1 } }],
  }, OPTIONS);
}

function showSolution(point, title, python) {
  drawField(point);
  const texts = {
    title, python: `u = iaobdm.load(${python}`, symmetry: point.symmetry, energy: Number(point.energy.toPrecision(10)),
    norm: point.norm, range: `${point.minimum} to ${point.maximum}`,
    index: point.index < 0 ? "not counted" : `${point.index} (nullity ${point.nullity})`,
    error: `${point.error.toExponential(1)} (estimated)${point.resolved ? "" : ", UNRESOLVED"}`,
    proof: point.proof ?? "not tried",
    event: point.event ? point.event.replace("_", " ") + (point.note ? `: ${point.note}` : "") + (point.balance === "not applicable" ? "" : ` (the signed count ${point.balance} across it)`) : "none",
  };
  for (const [id, text] of Object.entries(texts)) element(id).textContent = text;
}

function press(chosen) {
  [...element("solutions").children].forEach((button, k) => button.setAttribute("aria-pressed", k === chosen));
}

function chooseSolution(k) {
  const point = problem.solutions[k];
  const from = (end) => problem.branches.findIndex((branch) => Math.abs(branch.points.at(end).energy - point.energy) <= 1e-8 * Math.abs(point.energy) && branch.points.at(end).value === problem.start);
  if (from(0) >= 0) choosePoint(from(0), 0);
  else if (from(-1) >= 0) choosePoint(from(-1), problem.branches[from(-1)].points.length - 1);
  press(k);
  showSolution(point, `Catalogued solution ${k}`, `${JSON.stringify(problem.file)})[${k}]`);
}

function chooseCandidate(k) {
  press(problem.solutions.length + k);
  showSolution(problem.candidates[k], `Candidate ${k}: it did not settle, and may be no solution`, `${JSON.stringify(problem.file)}).candidates[${k}]`);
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
  const ordinate = element("ordinate").value;
  const trace = (entries, style) => ({
    x: entries.map(({ point }) => point.value), y: entries.map(({ point }) => point[ordinate]),
    customdata: entries.map(({ number, position }) => [number, position]), hoverinfo: "text",
    text: entries.map(({ point, number }) => `${plain(problem.branches[number].name)}<br>J = ${point.energy.toPrecision(7)}, index ${point.index}`),
    ...style,
  });
  const entries = problem.branches.map((branch, number) => branch.points.map((point, position) => ({ point, number, position })));
  const curves = entries.map((own, number) => trace(own, {
    mode: own.length > 1 ? "lines" : "markers", showlegend: false, opacity: number === chosen ? 1 : 0.55,
    line: { color: data.colours[number % data.colours.length], width: number === chosen ? 4 : 1.5, dash: problem.branches[number].reachesStart ? "solid" : "dash" },
  }));
  const events = Object.entries(SYMBOLS).map(([kind, symbol]) => trace(entries.flat().filter(({ point }) => point.event === kind), {
    mode: "markers", name: kind.replace("_", " "), marker: { symbol, size: 8, color: "white", line: { color: "#222", width: 1.3 } },
  }));
  const here = { x: [current.value], y: [current[ordinate]], mode: "markers", name: "shown", hoverinfo: "skip", marker: { size: 13, color: "#c00" } };
  const own = problem.branches[chosen].points, stops = own.flatMap((point, k) => (point.event || k === 0 || k === own.length - 1 ? [k] : []));
  const annotations = stops.slice(1).filter((stop, k) => stop > stops[k] + 1).map((stop) => own[(stop + stops[stops.indexOf(stop) - 1]) >> 1])
    .map((point) => ({ x: point.value, y: point[ordinate], text: `${point.index}`, showarrow: false, yshift: 12 }));
  const zoomed = element("zoom").checked;
  const range = (values) => { const low = Math.min(...values), high = Math.max(...values), pad = 0.08 * (high - low) || 1e-3; return zoomed ? { range: [low - pad, high + pad], autorange: false } : { autorange: true }; };
  Plotly.react("diagram", [...curves, ...events, here], {
    margin: { l: 60, r: 10, t: 30, b: 45 }, hovermode: "closest", hoverdistance: 40, legend: { orientation: "h", y: 1.07, itemclick: false, itemdoubleclick: false },
    annotations, uirevision: `${problem.name} ${ordinate} ${zoomed && chosen}`,
    xaxis: { title: { text: plain(problem.parameter) }, zeroline: false, ...range(curves[chosen].x) },
    yaxis: { title: { text: element("ordinate").selectedOptions[0].text }, zeroline: false, ...range(curves[chosen].y) },
  }, OPTIONS);
  element("diagram").removeAllListeners("plotly_click");
  element("diagram").on("plotly_click", ({ points }) => choosePoint(...points[0].customdata));
}

function chooseProblem(k) {
  problem = data.problems[k];
  element("equation").textContent = problem.equation;
  element("summary").textContent = problem.summary;
  element("count").textContent = problem.countCheck;
  element("diagram-summary").textContent = problem.diagram ?? "";
  element("continuation").hidden = !problem.branches.length;
  element("detail").hidden = !(problem.solutions.length || problem.candidates.length || problem.branches.length);
  element("branch").replaceChildren(...problem.branches.map((branch, number) => new Option(branch.name, number)));
  const listed = [...problem.solutions, ...problem.candidates], count = problem.solutions.length;
  element("solutions").replaceChildren(...listed.map((point, number) => {
    const button = document.createElement("button");
    button.append(thumbnail(point), number < count ? `J\u00a0=\u00a0${Number(point.energy.toPrecision(6))}` : "candidate");
    if (point.isProved) button.append(document.createElement("br"), "proved");
    button.onclick = () => (number < count ? chooseSolution(number) : chooseCandidate(number - count));
    return button;
  }));
  frame = extent([...listed, ...problem.branches.flatMap((branch) => branch.points)]);
  if (problem.branches.length) choosePoint(0, 0);
  if (count) chooseSolution(Math.max(problem.solutions.findIndex((point) => point.symmetry !== "constant"), 0));
  else if (listed.length) chooseCandidate(0);
}

async function start() {
  const packed = Uint8Array.from(atob(data.fields), (character) => character.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  fields = new Int8Array(await new Response(stream).arrayBuffer());
  element("problem").replaceChildren(...data.problems.map(({ name }, k) => new Option(name, k)));
  element("problem").onchange = ({ target }) => chooseProblem(Number(target.value));
  element("branch").onchange = ({ target }) => choosePoint(Number(target.value), 0);
  element("position").oninput = element("zoom").onchange = element("ordinate").onchange = () => choosePoint(Number(element("branch").value), Number(element("position").value));
  if (data.problems.length) chooseProblem(0);
}

start();
