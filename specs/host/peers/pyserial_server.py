"""pyserial's RFC 2217 server on its loopback port, where RTS drives CTS and DTR drives DSR."""
import json, socket, types
import serial, serial.rfc2217

listener = socket.create_server(("127.0.0.1", 0))
print(json.dumps({"port": listener.getsockname()[1]}), flush=True)
connection, _ = listener.accept()
port = serial.serial_for_url("loop://", baudrate=115200, timeout=0)
manager = serial.rfc2217.PortManager(port, types.SimpleNamespace(write=connection.sendall))
while received := connection.recv(1024):
    for octet in manager.filter(received):
        port.write(octet)
    connection.sendall(b"".join(manager.escape(port.read(port.in_waiting))))
    manager.check_modem_lines()
    print(json.dumps({
        "settings": f"{port.baudrate} {port.bytesize}{port.parity}{port.stopbits}",
        "dtr": port.dtr,
        "rts": port.rts,
        "break": port.break_condition,
        "suspended": getattr(manager, "_remote_suspend_flow", False),
    }), flush=True)
