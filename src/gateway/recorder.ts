/** Sees to it that every call gets one record, even if the gateway dies during it. */

import { stat } from "node:fs/promises";
import type { Logger } from "pino";
import { CAUSE } from "../../codecs/cause.js";
import { codeOf, RecordFile, type RecordsState } from "../admin/records.js";
import { recordOf, type CallRecord } from "../core/call/record.js";
import type { Call, Ending } from "../core/call/types.js";
import { Journal } from "./journal.js";
import type { CallObserver } from "./observer.js";
import { mendLastLine, recover, type JournalRecord } from "./recovery.js";

const CRASHED: Ending = {
  by: "gateway",
  cause: { value: CAUSE.temporaryFailure, reason: "The gateway stopped without warning during the call." },
};

export class Recorder implements CallObserver {
  /** Each running call as the journal last had it. */
  private readonly noted = new Map<string, Call>();

  private constructor(
    private readonly file: RecordFile,
    private readonly journal: Journal | undefined,
  ) {
    file.onSettled = (id) => journal?.settle(id);
  }

  /** Writes the records that an earlier run owes. Rejects with a sentence. */
  static async open(path: string, log: Logger): Promise<Recorder> {
    const file = await RecordFile.open(path, log);
    // Such as /dev/stdout or a pipe, which has no folder of its own and cannot be read back.
    const special =
      /^\/(dev\/(std|fd\/)|proc\/)/.test(path) ||
      (await stat(path).catch(() => undefined))?.isFile() === false;
    if (special) return new Recorder(file, undefined);

    await mendLastLine(path, log).catch((error: unknown) =>
      log.warn(`Cannot check the last line of ${path} (${codeOf(error)}).`),
    );
    const { files, records } = await recover(path).catch((error: unknown) => {
      log.error(`Cannot read the journal of an earlier run beside ${path} (${codeOf(error)}).`);
      return { files: [], records: [] };
    });
    const recorder = new Recorder(file, new Journal(path, records, files, log));
    for (const record of records) {
      log.warn({ call: record.id }, "An earlier run left this call without a record. It gets one now.");
      file.write(record);
    }
    return recorder;
  }

  get state(): RecordsState {
    const { state } = this.file;
    return { ...state, problem: state.problem ?? this.journal?.problem };
  }

  changed(call: Call): void {
    const { journal, noted } = this;
    const { phase } = call;
    if (!journal || phase.name === "ended") return;
    const before = noted.get(call.id);
    const ending = "ending" in phase ? phase.ending : undefined;
    const same = before && before.admission === call.admission && before.answeredAt === call.answeredAt;
    if (same && (!ending || "ending" in before.phase)) return;
    noted.set(call.id, call);
    // Its end is filled in when it is recovered.
    const record: JournalRecord = { ...recordOf(call, ending ?? CRASHED, 0), recovered: true };
    journal.put(record);
  }

  write(record: CallRecord): void {
    this.noted.delete(record.id);
    this.journal?.put(record);
    this.file.write(record);
  }

  async close(): Promise<void> {
    if (this.file.state.waiting > 0) await this.journal?.freeReserve();
    await this.file.close();
    await this.journal?.close();
  }
}
