// Takes over the upload button beside `picture`, and sends the chosen file in pieces. See upload.py.
(picture, accept, mostBytes) => {
  const PIECE = 1 << 20;
  const box = picture.closest(".vibrolab-upload");
  if (!box) {
    // The picture has loaded before its widget was put into the box.
    setTimeout(() => picture.dispatchEvent(new Event("load")), 200);
    return;
  }
  if (box.dataset.ready) return;
  box.dataset.ready = "yes";
  let latest = null;

  const pause = () => new Promise((resume) => setTimeout(resume, 20));
  const base64 = (blob) =>
    new Promise((done) => {
      const reader = new FileReader();
      reader.onloadend = () => done((reader.result || "").split(",")[1] || "");
      reader.readAsDataURL(blob);
    });

  const send = async (file) => {
    latest = file;
    const channel = box.querySelector("textarea");
    const length = file.size > mostBytes ? 0 : file.size;
    for (let start = 0; start === 0 || start < length; start += PIECE) {
      const data = await base64(file.slice(start, Math.min(start + PIECE, length)));
      // The kernel empties the field when it has taken a piece.
      while (channel.value && latest === file && box.isConnected) await pause();
      if (latest !== file) return;
      channel.value = JSON.stringify({ name: file.name, size: file.size, start, last: start + PIECE >= length, data });
      channel.dispatchEvent(new Event("change", { bubbles: true }));
    }
  };

  const choose = (event) => {
    if (!event.target.closest("button")) return;
    event.stopPropagation();
    const input = Object.assign(document.createElement("input"), { type: "file", accept });
    input.onchange = () => input.files.length && send(input.files[0]);
    input.click();
  };
  box.addEventListener("click", choose, true);
}
