// The bifurcation diagram, coloured by the Morse index as in the figures. A click chooses a point, and a drag zooms.

const EVENT_MARKERS = {
  fold: "M-4,0a4,4 0 1,0 8,0a4,4 0 1,0 -8,0",
  end: "M-4.5,-4.5h9v9h-9Z",
  branch_point: "M-5,0L0,-5L5,0L0,5Z",
  stalled: "M-4,-4L4,4M-4,4L4,-4",
};
const REACH_OF_POINTER = 40, SHORTEST_DRAG = 8; // pixels

// `view` holds the problem, the chosen `branch` and `position`, the `ordinate` with its label, and perhaps a `window`.
function drawDiagram(holder, view, { onChoose, onZoom }) {
  const { branches, parameter, indexColours } = view.problem, chosen = branches[view.branch];
  const placeOf = (point) => [point.value, point[view.ordinate]];
  const framed = (view.fitsBranch ? [chosen] : branches).flatMap((branch) => branch.points.map(placeOf));
  const ranges = view.window ?? [0, 1].map((axis) => padded(rangeOf(framed.map((place) => place[axis])), 0.04));
  const axes = new Axes(holder, ...ranges, { xLabel: parameter, yLabel: view.ordinateLabel });

  for (const branch of [...branches.filter((other) => other !== chosen), chosen]) {
    for (const [first, last, index] of branch.stretches) {
      const places = branch.points.slice(first, last + 1).map(placeOf);
      drawn(axes.inside, "path", {
        d: `${axes.path(places)}h0`, // with its round cap, this shows a branch of one point too
        class: `curve ${branch === chosen ? "chosen" : ""} ${branch.reachesStart ? "" : "detached"}`,
        stroke: index < 0 ? "#999" : indexColours[Math.min(index, indexColours.length - 1)],
      });
    }
  }
  for (const [kind, d] of Object.entries(EVENT_MARKERS)) {
    for (const point of branches.flatMap((branch) => branch.points).filter(({ event }) => event === kind)) {
      drawn(axes.inside, "path", { d, class: "event", transform: `translate(${axes.pixel(placeOf(point))})` });
    }
  }
  for (const [first, last, index] of chosen.stretches.filter(([first, last]) => last > first + 1)) {
    const [x, y] = axes.pixel(placeOf(chosen.points[Math.floor((first + last) / 2)]));
    drawn(axes.inside, "text", { x, y: y - 13, class: "centred numeral" }, index < 0 ? "?" : index);
  }
  const [cx, cy] = axes.pixel(placeOf(chosen.points[view.position]));
  drawn(axes.inside, "circle", { cx, cy, r: 6, id: "shown" });

  const targets = branches.flatMap(({ name, points }, branch) =>
    points.map((point, position) => ({ name, point, branch, position, pixel: axes.pixel(placeOf(point)) })));
  // Where branches overlap, the one that is chosen comes first.
  listen(axes, [...targets.filter(({ branch }) => branch === view.branch), ...targets], onChoose, onZoom);
}

function drawKey(holder, problem) {
  const entry = (words, draw) => {
    const span = holder.appendChild(document.createElement("span"));
    draw(drawn(span, "svg", { viewBox: "-7 -7 14 14", width: 14, height: 14 }));
    span.append(words);
  };
  holder.replaceChildren();
  const kinds = new Set(problem.branches.flatMap((branch) => branch.points.map((point) => point.event)));
  for (const [kind, d] of Object.entries(EVENT_MARKERS).filter(([kind]) => kinds.has(kind))) {
    entry(kind.replace("_", " "), (svg) => drawn(svg, "path", { d, class: "event" }));
  }
  holder.append("Morse index:");
  problem.indexColours.forEach((stroke, index) => {
    entry(`${index}`, (svg) => drawn(svg, "path", { d: "M-7,0h14", stroke, "stroke-width": 4 }));
  });
}

function listen(axes, targets, onChoose, onZoom) {
  const apart = (first, second) => Math.hypot(first[0] - second[0], first[1] - second[1]);
  const nearest = (pixel) => {
    const best = targets.reduce((old, next) => (apart(next.pixel, pixel) < apart(old.pixel, pixel) ? next : old));
    return apart(best.pixel, pixel) < REACH_OF_POINTER ? best : null;
  };
  const tip = drawn(axes.svg, "text", { id: "tip", x: axes.left + 8, y: axes.top + 12 });
  const ring = drawn(axes.inside, "circle", { r: 0, class: "frame" });
  const band = drawn(axes.inside, "path", { class: "band" });
  let pressedAt = null;

  axes.svg.onpointerdown = (event) => (pressedAt = axes.pixelOf(event));
  axes.svg.onpointerleave = () => {
    pressedAt = null;
    tip.textContent = "";
    ring.setAttribute("r", 0);
    band.removeAttribute("d");
  };
  axes.svg.onpointermove = (event) => {
    const pixel = axes.pixelOf(event), target = nearest(pixel);
    if (pressedAt) band.setAttribute("d", `M${pressedAt}H${pixel[0]}V${pixel[1]}H${pressedAt[0]}Z`);
    tip.textContent = target ? `${target.name}: J = ${target.point.energy.toPrecision(7)}` : "";
    ring.setAttribute("r", target ? 7 : 0);
    if (target) ring.setAttribute("transform", `translate(${target.pixel})`);
  };
  axes.svg.onpointerup = (event) => {
    const from = pressedAt, to = axes.pixelOf(event);
    axes.svg.onpointerleave();
    if (!from) return;
    if ([0, 1].every((axis) => Math.abs(to[axis] - from[axis]) > SHORTEST_DRAG)) {
      onZoom([0, 1].map((axis) => padded(rangeOf([axes.place(from)[axis], axes.place(to)[axis]]), 0)));
    } else if (nearest(to)) {
      onChoose(nearest(to).branch, nearest(to).position);
    }
  };
}
