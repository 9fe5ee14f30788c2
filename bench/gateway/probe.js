// Loaded into each thread of `iwf run`. On a message from the benchmark, every thread weighs its heap.
/* global gc */
import process from "node:process";
import { BroadcastChannel, isMainThread } from "node:worker_threads";

const channel = new BroadcastChannel("benchmark");
channel.unref();

/** What lies outside the heap and is no typed array is almost all WASM memory, used or only reserved. */
function weigh() {
  gc();
  gc();
  const { heapUsed, external, arrayBuffers } = process.memoryUsage();
  return { heap: heapUsed + arrayBuffers, wasm: external - arrayBuffers };
}

if (isMainThread) {
  process.on("message", (workers) => {
    const weights = [weigh()];
    channel.onmessage = ({ data }) => weights.push(data) > workers && process.send(weights);
    channel.postMessage("weigh");
  });
  process.channel.unref();
} else channel.onmessage = ({ data }) => data === "weigh" && channel.postMessage(weigh());
