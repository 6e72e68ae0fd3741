// Mouse, touch and keys, turned into moves of the map.

const CLICK_SLOP = 4;
const KEY_STEP = 80;
const ZOOM_STEP = 1.6;

/** `map` has a `view`, and the methods `move(view)`, `showAll()` and `click(x, y)`. */
function addGestures(canvas, map) {
  const pointers = new Map();
  let travelled = 0;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  });

  canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
    if (!pointers.has(pointerId)) return;
    const [lastX, lastY] = pointers.get(pointerId);
    pointers.set(pointerId, [x, y]);
    travelled += Math.hypot(x - lastX, y - lastY);
    const anchor = [...pointers].find(([id]) => id !== pointerId)?.[1];
    if (anchor) {
      const apart = (fromX, fromY) => Math.hypot(fromX - anchor[0], fromY - anchor[1]) || 1;
      const view = map.view.panned((x - lastX) / 2, (y - lastY) / 2);
      const middle = [(x + anchor[0]) / 2, (y + anchor[1]) / 2];
      map.move(view.zoomed(apart(x, y) / apart(lastX, lastY), ...middle));
    } else if (travelled > CLICK_SLOP) {
      map.move(map.view.panned(x - lastX, y - lastY));
    }
  });

  canvas.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled <= CLICK_SLOP)
      map.click(event.offsetX, event.offsetY);
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  // One finger scrolls the page; two belong to the map.
  const onTouch = (event) => event.touches.length > 1 && event.cancelable && event.preventDefault();
  canvas.addEventListener("touchmove", onTouch, { passive: false });

  const onWheel = (event) => {
    const zoomedOut = map.view.zoom <= map.view.whole.zoom;
    if (event.deltaY > 0 && zoomedOut && !event.ctrlKey) return; // the page scrolls on past the map
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 4 : 1);
    map.move(
      map.view.zoomed(Math.exp(-clamp(pixels, -300, 300) / 400), event.offsetX, event.offsetY),
    );
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });

  const moves = {
    ArrowLeft: (view) => view.panned(KEY_STEP, 0),
    ArrowRight: (view) => view.panned(-KEY_STEP, 0),
    ArrowUp: (view) => view.panned(0, KEY_STEP),
    ArrowDown: (view) => view.panned(0, -KEY_STEP),
    "+": (view) => view.zoomed(ZOOM_STEP),
    "=": (view) => view.zoomed(ZOOM_STEP),
    "-": (view) => view.zoomed(1 / ZOOM_STEP),
    0: (view) => view.whole,
  };
  canvas.addEventListener("keydown", (event) => {
    if (!moves[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    map.move(moves[event.key](map.view));
  });
  for (const [id, key] of [
    ["zoom-in", "+"],
    ["zoom-out", "-"],
  ]) {
    byId(id).onclick = () => map.move(moves[key](map.view));
  }
  byId("zoom-all").onclick = () => map.showAll();
}
