// Loaded into each thread of `iwf run`. On a message from the benchmark, every thread weighs its heap.
/* global gc */
import process from "node:process";
import { BroadcastChannel, isMainThread } from "node:worker_threads";

const channel = new BroadcastChannel("benchmark");
channel.unref();

/** Outside the heap lie the typed arrays and the WASM memory. */
function weigh() {
  gc();
  gc();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

if (isMainThread) {
  process.on("message", (workers) => {
    const weights = [weigh()];
    channel.onmessage = ({ data }) => weights.push(data) > workers && process.send(weights);
    channel.postMessage("weigh");
  });
  process.channel.unref();
} else channel.onmessage = ({ data }) => data === "weigh" && channel.postMessage(weigh());
