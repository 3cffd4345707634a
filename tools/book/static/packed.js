// A page opened from disk can load a script, but cannot fetch a file. So data comes as a script: see packing.py.
"use strict";

async function unpack(address) {
  const script = Object.assign(document.createElement("script"), { src: address });
  await new Promise((onload, onerror) => document.head.append(Object.assign(script, { onload, onerror })));
  const text = atob(script.packed);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}
