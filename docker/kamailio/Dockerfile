# Debian's Kamailio 5.6, which kamailio.cfg is tested with. Mount this folder as /etc/kamailio.
FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends kamailio \
    && rm -rf /var/lib/apt/lists/*
USER kamailio
HEALTHCHECK --interval=15s --timeout=10s CMD ["kamcmd", "-s", "unix:/tmp/kamailio_ctl", "core.uptime"]
ENTRYPOINT ["kamailio", "-DD", "-E", "-Y", "/tmp", "-f", "/etc/kamailio/kamailio.cfg"]
