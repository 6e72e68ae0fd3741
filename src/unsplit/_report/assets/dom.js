// Strings become text nodes here and nowhere become markup, so labels stay text.

const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child !== null));
  return node;
}

const link = (text, onclick) => element("button", { className: "link", onclick }, text);

/** Fills `group` with buttons of which one is pressed: at first, the first. Returns `press(i)`. */
function makeSwitch(group, labels, onChoose) {
  const press = (i) => buttons.forEach((button, j) => (button.ariaPressed = String(i === j)));
  const buttons = labels.map((label, i) =>
    element("button", { onclick: () => (press(i), onChoose(i)) }, label),
  );
  group.append(...buttons);
  press(0);
  return press;
}

/** Shows `text` beside the pointer, or hides the tip if there is none. */
function showTip(event, text) {
  const tip = byId("tip");
  tip.hidden = !text;
  event.target.classList.toggle("pointing", Boolean(text));
  if (!text) return;
  tip.textContent = text;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 4)}px`;
}

/** `action`, run at most once a frame, with the latest arguments. */
function eachFrame(action) {
  let waiting = null;
  return (...latest) => {
    if (!waiting) {
      requestAnimationFrame(() => {
        const given = waiting;
        waiting = null;
        action(...given);
      });
    }
    waiting = latest;
  };
}

/** Shows what `describe(x, y)` says of the spot under the mouse. */
function addTips(canvas, describe) {
  const update = eachFrame((event) => {
    const hovering = event.type === "pointermove" && !event.buttons;
    showTip(event, hovering ? describe(event.offsetX, event.offsetY) : null);
  });
  for (const type of ["pointermove", "pointerleave", "pointerdown", "wheel"]) {
    canvas.addEventListener(type, update, { passive: true });
  }
}
