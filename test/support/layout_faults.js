// Runs in the page, and lists what a person would see as broken.
(smallestTarget) => {
  const faults = [];
  const isShown = (element) => element.checkVisibility() && !element.closest(".unseen, svg, select");
  const complain = (what, element) => faults.push(`${what}: ${element.outerHTML.slice(0, 160)}`);
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");

  // A box, a radio button or a slider is pressed through its label.
  for (const control of document.querySelectorAll("a, button, input, select, summary")) {
    const target = control.closest("label") ?? control;
    if (isShown(target) && Math.min(target.offsetWidth, target.offsetHeight) < smallestTarget)
      complain("too small to press", target);
  }

  const words = [];
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const [text, element] = [texts.currentNode, texts.currentNode.parentElement];
    if (!isShown(element)) continue;
    const box = element.closest("kbd, button, a, li, p, dd, .card, .bar") ?? document.body;
    if ([box, element].some((each) => getComputedStyle(each).textOverflow === "ellipsis")) continue;
    const frame = box.getBoundingClientRect();
    for (const { 0: word, index } of text.data.matchAll(/[\p{L}\d]+%?/gu)) {
      const range = new Range();
      range.setStart(text, index);
      range.setEnd(text, index + word.length);
      const [place, ...rest] = range.getClientRects();
      if (!place?.width) continue;
      if (rest.length && /^\p{L}{1,16}$/u.test(word) && !/[_/]/.test(text.data))
        complain(`"${word}" is broken`, element);
      if (place.left < frame.left - 1 || place.right > frame.right + 1)
        complain(`"${word}" overflows`, box);
      const layer = element.closest("#menu, #toast, .launch, .bar, .actions, .nodes");
      words.push({ word, place, element, layer });
    }
  }
  for (const [index, a] of words.entries()) {
    for (const b of words.slice(index + 1)) {
      if (a.element === b.element || a.layer !== b.layer) continue;
      const across = Math.min(a.place.right, b.place.right) - Math.max(a.place.left, b.place.left);
      const down = Math.min(a.place.bottom, b.place.bottom) - Math.max(a.place.top, b.place.top);
      if (across > -1.5 && down > Math.min(a.place.height, b.place.height) / 2)
        complain(`"${a.word}" runs into "${b.word}"`, a.element);
    }
  }
  return faults;
};
