# One node of ../compose.yaml. The nodes share a machine, so each has ports of its own.
sip: { listen: udp:127.0.0.1:5071 } # as in ../kamailio/dispatcher.list
rtp: { address: 127.0.0.1, ports: 20000-24999 }
admin: { listen: 127.0.0.1:8081 } # as in HEALTH_URL

# Keep the rest the same on every node.
records: /var/lib/iwf/calls.jsonl
maxCalls: 120
drain: 60
mobile:
  peers:
    msc: { peer: udp:127.0.0.1:5062 } # Kamailio's MOBILE_SIDE
trunks:
  pstn: { peer: udp:127.0.0.1:5060, codecs: [PCMA, CLEARMODE] } # its TRUNK_SIDE
routes:
  - { called: "*", to: "trunk:pstn" }
numbers:
  - { called: "4930100", mobile: "1001", bearer: "71,0,1" }
