# A starting point. Check it with `iwf check -c iwf.yaml`; docs/configuration.md describes every key.

mobile:
  mncc: /run/osmocom/mncc # OsmoMSC's external MNCC socket

sip:
  listen: udp:127.0.0.1:5060

rtp:
  address: 127.0.0.1 # the media gateway and the trunks must be able to reach it
  ports: 20000-29999

admin:
  listen: 127.0.0.1:8080

records: calls.jsonl # beside this file

trunks:
  pstn:
    peer: udp:127.0.0.1:5070
    codecs: [PCMA, PCMU]

routes: # the first match wins
  - called: "2323"
    to: tcp:127.0.0.1:2323 # or telnet: or rfc2217:, see docs/hosts.md
  - called: "*"
    to: trunk:pstn

numbers: # calls to mobiles, see docs/calls-to-mobiles.md
  - called: "4930100"
    mobile: "1001"
    bearer: "71,0,1" # as in AT+CBST
