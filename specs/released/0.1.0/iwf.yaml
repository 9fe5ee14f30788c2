# Every key of release 0.1.0, none of them at its default. Never edit this file: users have ones like it.
mobile:
  mncc: /run/osmocom/mncc
  speech: /run/iwf/mncc
  peers:
    north:
      peer: udp:192.0.2.5:5062
      proxy: tcp:192.0.2.6
      publicAddress: 203.0.113.6
      username: iwf
      authUsername: iwf-auth
      password: env:RELEASED_PASSWORD
      register: 300
      fromUser: gateway
      identity: from
      allow: 192.0.2.0/28
      challenge: { username: msc, password: "in the file", algorithms: SHA-256 }
      sipI: true
      latch: true
      sessionTimer: false
      probe: true
      maxCalls: 120
      callRate: 50
sip:
  listen: [udp:192.0.2.1:5060, tcp:192.0.2.1, "tls:[2001:db8::1]:5061"]
  publicAddress: 203.0.113.5
  tls: { certificate: certificate.pem, key: key.pem, ca: certificate.pem, verifyClients: true }
  dns: [192.0.2.53, 192.0.2.54:5353]
  maxConnections: 64
rtp: { address: 192.0.2.1, ports: 30000-30999 }
admin: { listen: 192.0.2.1:8080 }
records: /var/log/iwf/calls.jsonl
trunks:
  pstn:
    peer: sip.example.net
    codecs: [PCMU, PCMA]
    withoutClearmode: modem
    proxy: sips:proxy.example.net
    publicAddress: none
    username: 0049301
    authUsername: account
    password: file:password.txt
    register: true
    fromUser: +4930100
    identity: asserted
    allow: [198.51.100.0/24, "2001:db8:1::/48"]
    challenge: { username: carrier, password: 007, algorithms: [MD5] }
    sipI: true
    latch: true
    sessionTimer: 900
    probe: 30
    maxCalls: 30
    callRate: 10
  isdn: { peer: "sip:192.0.2.9;transport=tcp", codecs: CLEARMODE }
groups:
  out: [pstn, { trunk: isdn, priority: 2, weight: 3 }]
routes:
  - called: 0049*
    calling: +49?*
    transfer: [udi, audio]
    connectionElement: non-transparent
    userRate: [300, 1200/75, 9600]
    to: rfc2217:ser2net.example.net:2001
    bearer: 71,0,1
    format: 7E1
    flowControl: xon-xoff
    parity: pass
    rewrite:
      called: { strip: 4, prefix: 0 }
      calling: { strip: all, prefix: +4930 }
  - { called: 2323, to: "tcp:[2001:db8::2]:2323", bearer: a18889211563a0 }
  - { called: 23, to: telnet:bbs.example.net:23 }
  - { called: "1???", to: mobile }
  - { called: 99, to: mobile:1001 }
  - { called: "*", transfer: udi, to: trunk:isdn }
  - { called: "*", to: group:out }
numbers:
  - called: 004930200
    mobile: +491701002
    bearer: 7,0,1
    via: north
    listen: tcp:127.0.0.1:4001
    calling: 030999
    format: 8N2
    flowControl: none
    parity: pass
    rewrite:
      called: { strip: 2, prefix: + }
      calling: { strip: 1, prefix: 0049 }
  - { called: 4930101, bearer: "speech or 7,0,1" }
  - { called: 4930102, bearer: "speech then 7,0,1" }
  - { called: "49302??" }
subscribers:
  - { mobile: 1001, services: [async, speech] }
  - { mobile: 1002, services: [] }
  - { mobile: "*", services: bs26 }
modems: { size: 30, carrierWait: 45, guardTone: 1800, errorControl: false, compression: false }
rlp: { t1: 480, n2: 10, window: 31, compression: false }
maxCalls: 200
drain: 600
media: { workers: 3 }
log: { level: debug }
