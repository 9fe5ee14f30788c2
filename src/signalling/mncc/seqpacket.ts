/** Unix SOCK_SEQPACKET sockets, which Node lacks, through libc. The event loop watches the descriptors. */

import { existsSync, lstatSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import koffi, { type node } from "koffi";
import { lastError, libc } from "../libc.js";

const AF_UNIX = 1;
const SOCK_SEQPACKET = 5;
const NONBLOCK_CLOEXEC = 0o4000 | 0o2000000;
const MSG_NOSIGNAL = 0x4000;
const POLLRDHUP = 0x2000;
const SOCKADDR_UN_OCTETS = 110;
/** Longer datagrams are cut to this. */
const MAX_DATAGRAM_OCTETS = 4096;
/** A peer that leaves this many unread has hung. */
const MAX_QUEUED = 4096;
/** Lets the rest of the program run during a flood. */
const READS_PER_TURN = 64;

/** `recv` gives 0 both for an empty datagram and for the end of the connection. */
function peerHasClosed(fd: number): boolean {
  return libc.poll(Int32Array.of(fd, POLLRDHUP), 1, 0) > 0;
}

/** Opens a socket and connects or binds it. Throws an error whose `code` is the name of errno. */
function open(path: string, operation: "connect" | "bind"): number {
  const address = Buffer.alloc(SOCKADDR_UN_OCTETS);
  const failure = (code: string): Error =>
    Object.assign(new Error(`Cannot ${operation} to ${path} (${code}).`), { code });
  if (Buffer.byteLength(path) + 3 > address.length) throw failure("ENAMETOOLONG");
  address.writeUInt16LE(AF_UNIX);
  address.write(path, 2);
  const fd = libc.socket(AF_UNIX, SOCK_SEQPACKET | NONBLOCK_CLOEXEC, 0);
  if (fd >= 0 && libc[operation](fd, address, address.length) === 0) return fd;
  const code = lastError();
  if (fd >= 0) libc.close(fd);
  throw failure(code);
}

export class SeqpacketSocket {
  /** The datagram is reused. */
  onMessage: (datagram: Uint8Array) => void = () => undefined;
  /** Not called after our own `close`. */
  onClose: (why: string) => void = () => undefined;

  private readonly buffer = new Uint8Array(MAX_DATAGRAM_OCTETS);
  private readonly queue: Uint8Array[] = [];
  private readonly watch: node.PollHandle;
  private closed = false;

  constructor(private readonly fd: number) {
    this.watch = koffi.node.poll(fd, { readable: true }, () => this.ready());
  }

  static connect(path: string): SeqpacketSocket {
    return new SeqpacketSocket(open(path, "connect"));
  }

  send(datagram: Uint8Array): void {
    if (this.closed) return;
    if (this.queue.push(datagram) === 1) this.flush();
    else if (this.queue.length > MAX_QUEUED) this.lose(`it left ${MAX_QUEUED} messages unread`);
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.watch.close();
    libc.close(this.fd);
  }

  private ready(): void {
    if (this.queue.length > 0 && !this.closed) this.flush();
    for (let reads = 0; reads < READS_PER_TURN && !this.closed; reads++) {
      const length = libc.recv(this.fd, this.buffer, this.buffer.length, 0);
      if (length > 0 || (length === 0 && !peerHasClosed(this.fd))) {
        this.onMessage(this.buffer.subarray(0, length));
        continue;
      }
      const code = length === 0 ? "it closed the socket" : lastError();
      if (code !== "EAGAIN" && code !== "EINTR") this.lose(code);
      return;
    }
  }

  private flush(): void {
    for (let next = this.queue[0]; next; next = this.queue[0]) {
      // Any other failure means that the peer is gone, which the next read reports.
      if (
        libc.send(this.fd, next, next.length, MSG_NOSIGNAL) < 0 &&
        ["EAGAIN", "EINTR"].includes(lastError())
      )
        break;
      this.queue.shift();
    }
    this.watch.start({ readable: true, writable: this.queue.length > 0 }, () => this.ready());
  }

  private lose(why: string): void {
    this.close();
    // Not from inside a send, whose caller does not expect to be re-entered.
    queueMicrotask(() => this.onClose(why));
  }
}

/** Removes a socket's file that a dead program left, and nothing else. `key` is where the path is configured. */
export function removeStaleSocket(path: string, key: string): void {
  if (!existsSync(dirname(path)))
    throw new Error(
      `The folder of ${path} does not exist. Make it, or set ${key} to a path that you can write.`,
    );
  const entry = lstatSync(path, { throwIfNoEntry: false });
  if (!entry) return;
  if (!entry.isSocket()) throw new Error(`${path} exists, and is not a socket.`);
  try {
    SeqpacketSocket.connect(path).close();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ECONNREFUSED") throw error;
    rmSync(path);
    return;
  }
  throw new Error(`An MSC or a gateway already listens on ${path}. Set ${key} to a path of its own.`);
}

/** Listens as an MSC does. The caller owns the socket's file. */
export function listenSeqpacket(
  path: string,
  onConnection: (socket: SeqpacketSocket) => void,
): { close(): void } {
  const fd = open(path, "bind");
  libc.listen(fd, 4);
  const watch = koffi.node.poll(fd, { readable: true }, () => {
    const accepted = libc.accept4(fd, null, null, NONBLOCK_CLOEXEC);
    if (accepted >= 0) onConnection(new SeqpacketSocket(accepted));
  });
  return {
    close(): void {
      watch.close();
      libc.close(fd);
    },
  };
}
