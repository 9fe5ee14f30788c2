"""A libtelnet server that echoes data and BRK, and prints each option that is turned on."""
import ctypes as c, json, socket

WILL, WONT, DO, DONT = 251, 252, 253, 254
EV_DATA, EV_SEND, EV_IAC, EV_WILL, EV_DO = 0, 1, 2, 3, 5
BINARY, ECHO, SGA, TERMINAL_TYPE, WINDOW_SIZE = 0, 1, 3, 24, 31


class Option(c.Structure):
    _fields_ = [("option", c.c_short), ("us", c.c_ubyte), ("him", c.c_ubyte)]


class DataEvent(c.Structure):
    _fields_ = [("type", c.c_int), ("buffer", c.c_void_p), ("size", c.c_size_t)]


class CodeEvent(c.Structure):
    _fields_ = [("type", c.c_int), ("code", c.c_ubyte)]


@c.CFUNCTYPE(None, c.c_void_p, c.c_void_p, c.c_void_p)
def on_event(_telnet, address, _user):
    event = CodeEvent.from_address(address)
    if event.type in (EV_DATA, EV_SEND):
        data = DataEvent.from_address(address)
        octets = c.string_at(data.buffer, data.size)
        if event.type == EV_SEND:
            connection.sendall(octets)
        else:
            library.telnet_send(telnet, octets, c.c_size_t(len(octets)))
    elif event.type == EV_IAC:
        library.telnet_iac(telnet, event.code)
    elif event.type in (EV_WILL, EV_DO):
        print(json.dumps({f"{'will' if event.type == EV_WILL else 'do'} {event.code}": True}), flush=True)


library = c.CDLL("libtelnet.so.2")
library.telnet_init.restype = c.c_void_p
options = (Option * 3)((BINARY, WILL, DO), (SGA, WILL, DO), (-1, 0, 0))
listener = socket.create_server(("127.0.0.1", 0))
print(json.dumps({"port": listener.getsockname()[1]}), flush=True)
connection, _ = listener.accept()
telnet = c.c_void_p(library.telnet_init(options, on_event, 0, None))
for verb, option in ((WILL, ECHO), (DO, TERMINAL_TYPE), (DO, WINDOW_SIZE)):
    library.telnet_negotiate(telnet, verb, option)
while received := connection.recv(1024):
    library.telnet_recv(telnet, received, c.c_size_t(len(received)))
