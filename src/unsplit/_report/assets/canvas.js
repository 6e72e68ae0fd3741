// What the map, the legend and the chart all draw with.

const pageStyle = getComputedStyle(document.body);
const [INK, MUTED, LINE, FAULT, PICK, DOT, BAND, BAND_EDGE, ACCENT] = [
  "ink",
  "muted",
  "line",
  "fault",
  "pick",
  "dot",
  "band",
  "band-edge",
  "accent",
].map((name) => pageStyle.getPropertyValue(`--${name}`).trim());

const font = (size, weight = 400) => `${weight} ${size}px ${pageStyle.fontFamily}`;

/** A cleared context that measures in CSS pixels and is sharp on dense screens. */
function freshContext(canvas, width, height) {
  const [across, down] = [width, height].map((side) =>
    Math.max(1, Math.round(side * devicePixelRatio)),
  );
  if (canvas.width !== across || canvas.height !== down)
    Object.assign(canvas, { width: across, height: down });
  const context = canvas.getContext("2d");
  context.reset();
  context.scale(across / width, down / height);
  context.lineCap = context.lineJoin = "round";
  return context;
}

function stroke(context, colour, width) {
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.stroke();
}

function fill(context, colour) {
  context.fillStyle = colour;
  context.fill();
}

function tracePolyline(context, points) {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
}

function traceDisc(context, x, y, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
}

/** A triangle that points up for an overload (`sign` 1) and down for a shortfall; "!" if it is large. */
function paintFault(context, x, y, sign, size = 7) {
  const base = y + sign * size * 0.75;
  tracePolyline(context, [
    [x, y - sign * size],
    [x + size, base],
    [x - size, base],
  ]);
  context.closePath();
  stroke(context, "#fff", size / 2);
  fill(context, FAULT);
  stroke(context, INK, 1);
  if (size < 8) return;
  for (const [from, to] of [
    [-0.3, 0.1],
    [0.45, 0.46],
  ]) {
    const lift = sign > 0 ? 0 : -0.25;
    tracePolyline(context, [
      [x, y + size * (from + lift)],
      [x, y + size * (to + lift)],
    ]);
    stroke(context, "#fff", 1.8);
  }
}

function paintText(context, text, x, y, colour, halo = "#fff") {
  context.strokeStyle = halo;
  context.lineWidth = 3.5;
  context.strokeText(text, x, y);
  context.fillStyle = colour;
  context.fillText(text, x, y);
}

/** Calls `action` whenever the canvas has a new size on screen; printing keeps the picture. */
function onResize(canvas, action) {
  new ResizeObserver(() => {
    if (canvas.clientWidth && !matchMedia("print").matches)
      action(canvas.clientWidth, canvas.clientHeight);
  }).observe(canvas);
}
