/** The system calls that Node lacks. */

import { getSystemErrorName } from "node:util";
import koffi from "koffi";

function loadLibc(): {
  socket: (domain: number, type: number, protocol: number) => number;
  connect: (fd: number, address: Uint8Array, length: number) => number;
  bind: (fd: number, address: Uint8Array, length: number) => number;
  listen: (fd: number, backlog: number) => number;
  accept4: (fd: number, address: null, length: null, flags: number) => number;
  recv: (fd: number, buffer: Uint8Array, length: number, flags: number) => number;
  send: (fd: number, buffer: Uint8Array, length: number, flags: number) => number;
  poll: (fds: Int32Array, count: number, timeoutMs: number) => number;
  fcntl: (fd: number, command: number, argument: number) => number;
  flock: (fd: number, operation: number) => number;
  fallocate: (fd: number, mode: number, offset: number, length: number) => number;
  dup2: (fd: number, as: number) => number;
  close: (fd: number) => number;
} {
  // The process's own symbols, whether its libc is glibc or musl.
  const self = koffi.load(null);
  return {
    socket: self.func("int socket(int, int, int)"),
    connect: self.func("int connect(int, const void *, unsigned int)"),
    bind: self.func("int bind(int, const void *, unsigned int)"),
    listen: self.func("int listen(int, int)"),
    accept4: self.func("int accept4(int, void *, void *, int)"),
    recv: self.func("long recv(int, void *, size_t, int)"),
    send: self.func("long send(int, const void *, size_t, int)"),
    poll: self.func("int poll(void *, unsigned long, int)"),
    fcntl: self.func("int fcntl(int, int, int)"),
    flock: self.func("int flock(int, int)"),
    fallocate: self.func("int fallocate(int, int, long, long)"),
    dup2: self.func("int dup2(int, int)"),
    close: self.func("int close(int)"),
  };
}

export const libc = loadLibc();

export function lastError(): string {
  return getSystemErrorName(-koffi.errno());
}
