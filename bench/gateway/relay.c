/*
 * The yardstick: the least that any program must do to carry a call's packets.
 *
 *   relay OUR-ADDRESS PEER-ADDRESS PORT PORT...
 *
 * Each two ports are the ends of a call. It opens a connected socket for each, prints its own ports on standard
 * error, and then passes every datagram on unread: one epoll_wait for all that is ready, one recv, one send.
 */
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/socket.h>

enum { EVENTS = 256 };

static int check(int result, const char *what) {
  if (result >= 0) return result;
  perror(what);
  exit(1);
}

static int open_towards(const char *ours, const char *theirs, int port) {
  struct sockaddr_in local = {AF_INET, 0, {inet_addr(ours)}, {0}};
  struct sockaddr_in peer = {AF_INET, htons(port), {inet_addr(theirs)}, {0}};
  socklen_t size = sizeof local;
  int fd = check(socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0), "socket");
  check(bind(fd, (struct sockaddr *)&local, size), "bind");
  check(connect(fd, (struct sockaddr *)&peer, size), "connect");
  check(getsockname(fd, (struct sockaddr *)&local, &size), "getsockname");
  fprintf(stderr, "%d ", ntohs(local.sin_port));
  return fd;
}

int main(int argc, char **argv) {
  int count = argc - 3;
  if (count < 2 || count % 2) return fputs("Expected two addresses and pairs of ports\n", stderr), 2;
  int *fds = malloc(count * sizeof *fds);
  int epoll = check(epoll_create1(0), "epoll_create1");
  for (int i = 0; i < count; i++) {
    struct epoll_event event = {EPOLLIN, {.u32 = i}};
    fds[i] = open_towards(argv[1], argv[2], atoi(argv[3 + i]));
    check(epoll_ctl(epoll, EPOLL_CTL_ADD, fds[i], &event), "epoll_ctl");
  }
  fputs("ready\n", stderr);

  for (;;) {
    struct epoll_event events[EVENTS];
    char datagram[2048];
    int ready = epoll_wait(epoll, events, EVENTS, -1);
    for (int i = 0; i < ready; i++) {
      unsigned from = events[i].data.u32;
      ssize_t length = recv(fds[from], datagram, sizeof datagram, 0);
      if (length >= 0) send(fds[from ^ 1], datagram, length, 0);
    }
  }
}
