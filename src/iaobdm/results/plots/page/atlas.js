// The page's controls and its texts. All text goes in through textContent, so a user's text stays text.

const data = JSON.parse(document.getElementById("data").textContent);
const element = (id) => document.getElementById(id);
const SAME_ENERGY = 1e-8; // relative: ten times the default tolerance

let problem, frame, shownPoint;
let zoomWindow = null; // the ranges that the user has dragged out in the diagram

function showSolution(point, title, python) {
  shownPoint = point;
  drawSolution(element("field"), point, frame);
  const texts = {
    title,
    python: `u = ${python}`,
    symmetry: point.symmetry,
    nodal: point.nodalDomains,
    energy: Number(point.energy.toPrecision(10)),
    norm: point.norm,
    range: `${point.minimum} to ${point.maximum}`,
    index: point.index < 0 ? "not counted" : `${point.index} (nullity ${point.nullity})`,
    error: `${point.error.toExponential(1)} (estimated)${point.resolved ? "" : ", UNRESOLVED"}`,
    proof: point.proof ?? "not tried",
    event: eventInWords(point),
  };
  for (const [id, text] of Object.entries(texts)) element(id).textContent = text;
}

function eventInWords({ event, note, balance }) {
  if (!event) return "none";
  const count = balance === "not applicable" ? "" : ` (the signed count ${balance} across it)`;
  return event.replace("_", " ") + (note ? `: ${note}` : "") + count;
}

// The equation gives no value for a parameter that is continued, so whatever was found at its first value says so.
const atTheStart = () => (problem.parameter ? ` at ${problem.parameter} = ${Number(problem.start.toPrecision(7))}` : "");

const loading = (file) => `iaobdm.load(${JSON.stringify(file)})`;

function press(chosen) {
  [...element("solutions").children].forEach((button, k) => button.setAttribute("aria-pressed", k === chosen));
}

function chooseSolution(k) {
  const point = problem.solutions[k];
  const isSame = ({ value, energy }) =>
    value === problem.start && Math.abs(energy - point.energy) <= SAME_ENERGY * Math.abs(point.energy);
  const number = problem.branches.findIndex((branch) => branch.points.some(isSame));
  if (number >= 0) choosePoint(number, problem.branches[number].points.findIndex(isSame));
  press(k);
  showSolution(point, `Catalogued solution ${k}${atTheStart()}`, `${loading(problem.file)}[${k}]`);
}

function chooseCandidate(k) {
  press(problem.solutions.length + k);
  const title = `Candidate ${k}${atTheStart()}: it did not settle, and may be no solution`;
  showSolution(problem.candidates[k], title, `${loading(problem.file)}.candidates[${k}]`);
}

function choosePoint(number, position) {
  const { name, points } = problem.branches[number];
  const label = `${problem.parameter} = ${Number(points[position].value.toPrecision(7))}`;
  element("branch").value = number;
  Object.assign(element("position"), { max: points.length - 1, value: position });
  element("position").setAttribute("aria-valuetext", label);
  element("value").textContent = label;
  press(-1);
  redrawDiagram();
  const python = `${loading(problem.branchFile)}[${JSON.stringify(name)}][${position}]`;
  showSolution(points[position], `Branch ${name} at ${label}`, python);
}

function redrawDiagram() {
  const view = {
    problem,
    branch: Number(element("branch").value),
    position: Number(element("position").value),
    ordinate: element("ordinate").value,
    ordinateLabel: element("ordinate").selectedOptions[0].text,
    fitsBranch: element("zoom").checked,
    window: zoomWindow,
  };
  element("unzoom").hidden = !zoomWindow;
  drawDiagram(element("diagram"), view, { onChoose: choosePoint, onZoom: zoomTo });
}

function zoomTo(ranges) {
  zoomWindow = ranges;
  redrawDiagram();
}

function solutionButton(point, number) {
  const count = problem.solutions.length, button = document.createElement("button");
  const label = number < count ? `J\u00a0=\u00a0${Number(point.energy.toPrecision(6))}` : "candidate";
  button.append(thumbnail(point), label);
  if (point.isProved) button.append(document.createElement("br"), "proved");
  button.onclick = () => (number < count ? chooseSolution(number) : chooseCandidate(number - count));
  return button;
}

function chooseProblem(k) {
  [problem, shownPoint, zoomWindow] = [data.problems[k], null, null];
  const { solutions, candidates, branches } = problem, listed = [...solutions, ...candidates];
  element("equation").textContent = problem.equation;
  element("summary").textContent = `Catalogue${atTheStart()}. ${problem.summary}`;
  element("count").textContent = problem.countCheck;
  element("diagram-summary").textContent = problem.diagram ?? "";
  element("continuation").hidden = !branches.length;
  element("detail").hidden = !(listed.length || branches.length);
  element("branch").replaceChildren(...branches.map((branch, number) => new Option(branch.name, number)));
  element("solutions").replaceChildren(...listed.map(solutionButton));
  frame = extent([...listed, ...branches.flatMap((branch) => branch.points)]);
  if (branches.length) {
    drawKey(element("key"), problem);
    choosePoint(0, 0);
  }
  if (solutions.length) chooseSolution(Math.max(solutions.findIndex((point) => point.symmetry !== "constant"), 0));
  else if (candidates.length) chooseCandidate(0);
}

async function start() {
  const packed = Uint8Array.from(atob(data.fields), (character) => character.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  storedValues = new DataView(await new Response(stream).arrayBuffer());
  element("problem").replaceChildren(...data.problems.map(({ name }, k) => new Option(name, k)));
  element("problem").onchange = ({ target }) => chooseProblem(Number(target.value));
  element("branch").onchange = ({ target }) => choosePoint(Number(target.value), 0);
  element("position").oninput = ({ target }) => choosePoint(Number(element("branch").value), Number(target.value));
  element("zoom").onchange = element("ordinate").onchange = element("unzoom").onclick = () => zoomTo(null);
  window.onresize = () => {
    if (problem?.branches.length) redrawDiagram();
    if (shownPoint) drawSolution(element("field"), shownPoint, frame);
  };
  if (data.problems.length) chooseProblem(0);
}

start();
