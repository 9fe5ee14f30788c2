// Loaded into each thread of `iwf run`. On a message from the benchmark, each weighs its heap or profiles itself.
/* global gc */
import { writeFileSync } from "node:fs";
import { Session } from "node:inspector/promises";
import process from "node:process";
import { setTimeout } from "node:timers";
import { BroadcastChannel, isMainThread, threadId } from "node:worker_threads";

const channel = new BroadcastChannel("benchmark");
channel.unref();
let session;

const ACTIONS = {
  weigh() {
    gc();
    gc();
    const { heapUsed, external } = process.memoryUsage();
    return heapUsed + external;
  },
  async startProfile() {
    (session = new Session()).connect();
    await session.post("Profiler.enable");
    await session.post("Profiler.start");
  },
  async endProfile(folder) {
    const { profile } = await session.post("Profiler.stop");
    session.disconnect();
    writeFileSync(
      `${folder}/${isMainThread ? "main" : `media-${threadId}`}.cpuprofile`,
      JSON.stringify(profile),
    );
  },
};

if (isMainThread) {
  process.on("message", async ({ workers, action, argument }) => {
    const answers = [];
    const media = new Promise((resolve) => {
      channel.onmessage = ({ data }) =>
        answers.push(data) === workers && resolve(answers.reduce((a, b) => a + b));
    });
    channel.postMessage([action, argument]);
    const figures = { main: await ACTIONS[action](argument), media: await media };
    // Freed pages go back to the system in the background.
    setTimeout(() => process.send({ ...figures, rss: process.memoryUsage.rss() }), 1000);
  });
  process.channel.unref();
} else {
  channel.onmessage = async ({ data: [action, argument] }) =>
    channel.postMessage((await ACTIONS[action](argument)) ?? 0);
}
