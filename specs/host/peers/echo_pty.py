"""A pseudo-terminal that echoes. It prints its name, and its settings when they change."""
import json, os, select, termios, tty

master, slave = os.openpty()
tty.setraw(slave)
os.set_blocking(master, False)
print(json.dumps({"device": os.ttyname(slave)}), flush=True)
speeds = {getattr(termios, f"B{rate}"): rate for rate in (300, 1200, 2400, 4800, 9600)}
shown, waiting = None, b""
while True:
    readable, writable, _ = select.select([master], [master] if waiting else [], [], 0.02)
    if readable:
        waiting += os.read(master, 4096)
    if writable:
        waiting = waiting[os.write(master, waiting):]
    _, _, cflag, _, _, speed, _ = termios.tcgetattr(slave)
    settings = {"rate": speeds.get(speed), "stopBits": 2 if cflag & termios.CSTOPB else 1}
    if settings != shown:
        shown = settings
        print(json.dumps(settings), flush=True)
