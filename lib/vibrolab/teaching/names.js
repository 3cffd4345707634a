// Runs in the notebook's page, once for each view of a live figure; `this` is an element inside that view.
// ipywidgets gives a slider's handle no name and an image no text alternative, and has no setting for either.
const figure = this.closest(".vibrolab-live");
const set = (element, name, value) => {
  if (element && element.getAttribute(name) !== value) element.setAttribute(name, value);
};

const nameControls = () => {
  for (const slider of figure.querySelectorAll(".widget-slider")) {
    const name = slider.querySelector(".widget-label").textContent.trim() || "Slider";
    const readout = slider.querySelector(".widget-readout");
    for (const handle of slider.querySelectorAll("[role=slider]")) {
      set(handle, "aria-label", name);
      set(handle, "aria-valuetext", readout.textContent); // or a log slider would announce its exponent
    }
    set(readout, "role", "textbox");
    set(readout, "aria-label", `${name}, as a number`);
  }
};

const describePicture = () => {
  const image = figure.querySelector(".vibrolab-picture");
  if (!image?.src.includes(";base64,")) return;
  const bytes = atob(image.src.split(",")[1]);
  const title = Uint8Array.from(bytes.match(/<title>.*?<\/title>/s)[0], (byte) => byte.charCodeAt(0));
  const parsed = new DOMParser().parseFromString(new TextDecoder().decode(title), "text/xml");
  image.alt = parsed.documentElement.textContent;
};

if (figure && !figure.dataset.named) {
  figure.dataset.named = "yes";
  new MutationObserver(nameControls).observe(figure, {
    subtree: true,
    childList: true,
    attributeFilter: ["aria-valuetext"],
  });
  figure.addEventListener("load", () => setTimeout(describePicture), true);
  nameControls();
  describePicture();
}
