# A first /etc/iwf/iwf.yaml, beside OsmoMSC on one machine. docs/configuration.md describes every key.
mobile:
  mncc: /run/osmocom/mncc
admin:
  listen: 127.0.0.1:8080
records: /var/log/iwf/calls.jsonl # the service cannot write beside this file
routes:
  - { called: "2323", to: "tcp:127.0.0.1:2323" }
