# Kamailio in front of two nodes. As it stands, all of it is on loopback: docs/scale-out.md says what to change.
#
#   docker compose -f docker/compose.yaml up --build

x-service:
  &service # SIP and SDP carry addresses, and a node has thousands of RTP ports. Neither suits published ports.
  network_mode: host
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: { max-size: 20m, max-file: "5" }

x-node: &node
  <<: *service
  build: { context: .., dockerfile: docker/Dockerfile }
  # Longer than the nodes' `drain`.
  stop_grace_period: 90s
  ulimits: { nofile: 65536 }
  # So Kamailio stops last, and carries the BYEs of the calls that drain.
  depends_on: [kamailio]

services:
  kamailio:
    <<: *service
    build: kamailio
    command: [-A, TRUNK_SIDE=udp:127.0.0.1:5060, -A, MOBILE_SIDE=udp:127.0.0.1:5062]
    volumes: ["./kamailio:/etc/kamailio:ro"]

  # A folder is mounted, since a mounted file would keep its old contents when an editor replaces it.
  node1:
    <<: *node
    environment: { HEALTH_URL: "http://127.0.0.1:8081/healthz" }
    volumes: ["./node1:/etc/iwf:ro", "records1:/var/lib/iwf"]

  node2:
    <<: *node
    environment: { HEALTH_URL: "http://127.0.0.1:8082/healthz" }
    volumes: ["./node2:/etc/iwf:ro", "records2:/var/lib/iwf"]

volumes:
  records1:
  records2:
