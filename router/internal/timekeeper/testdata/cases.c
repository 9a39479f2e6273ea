// Each case waits in some way, and prints what its calls return and when. The first argument names the case.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <netinet/in.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <spawn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/epoll.h>
#include <sys/random.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/times.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define EPOCH 1577836800L
#define MILLION 1000000L
#define BILLION 1000000000L

// Older headers lack it.
enum { EPOLL_PWAIT2 = 441 };

#define SPAN(ms) (&(struct timespec){(ms) / 1000, (ms) % 1000 * MILLION})
#define INSTANT(ms) SPAN(EPOCH * 1000 + (ms))
#define TIMEVAL(ms) (&(struct timeval){(ms) / 1000, (ms) % 1000 * 1000})
#define SETTING(first, every) (&(struct itimerspec){*(every), *(first)})

static char **arguments;
static int ends[2];

static long nanoseconds(struct timespec t) { return t.tv_sec * BILLION + t.tv_nsec; }
static long microseconds(struct timeval t) { return t.tv_sec * MILLION + t.tv_usec; }

static long now(void) {
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return nanoseconds(t) - EPOCH * BILLION;
}

static void report(const char *what, long result) {
	const char *failure = strerrorname_np(errno);
	printf("%ld.%09ld %s ", now() / BILLION, now() % BILLION, what);
	if (result == -1)
		printf("%s\n", failure);
	else
		printf("%ld\n", result);
}

// with_errno gives the result of a pthread function the form of any other.
static int with_errno(int error) {
	errno = error;
	return error ? -1 : 0;
}

static void nap(long ms) { nanosleep(SPAN(ms), NULL); }
static void report_signal(int signal) { report("signal", signal); }
static void do_nothing(int signal) { (void)signal; }
static void handle(int signal, void (*handler)(int)) {
	sigaction(signal, &(struct sigaction){.sa_handler = handler}, NULL);
}

static sigset_t block(int signal) {
	sigset_t set;
	sigemptyset(&set);
	sigaddset(&set, signal);
	sigprocmask(SIG_BLOCK, &set, NULL);
	return set;
}

static void signal_after(long ms, int signal) {
	if (fork() != 0)
		return;
	nap(ms);
	kill(getppid(), signal);
	// Its end would send another signal.
	nap(100000);
	_exit(0);
}

static void write_after(long ms) {
	if (fork() != 0)
		return;
	nap(ms);
	write(ends[1], "x", 1);
	_exit(0);
}

static pthread_t start_thread(void *(*body)(void *), long argument) {
	pthread_t thread;
	pthread_create(&thread, NULL, body, (void *)argument);
	return thread;
}

static int epoll_of(int fd) {
	int epoll = epoll_create1(0);
	epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &(struct epoll_event){.events = EPOLLIN});
	return epoll;
}

static struct epoll_event event;
#define READABLE(descriptor) (&(struct pollfd){.fd = (descriptor), .events = POLLIN})

// Waits

static void case_poll(void) {
	report("poll", poll(READABLE(ends[0]), 1, 0));
	report("poll", poll(READABLE(ends[0]), 1, 1500));
	write_after(200);
	report("poll", poll(READABLE(ends[0]), 1, 1500));
}

static void case_ppoll(void) {
	report("ppoll", ppoll(READABLE(ends[0]), 1, &(struct timespec){1, 7}, NULL));
	write_after(200);
	struct timespec left = {1, 0};
	report("ppoll", syscall(SYS_ppoll, READABLE(ends[0]), 1, &left, NULL, 8));
	report("left", nanoseconds(left));
}

static void select_twice(long number, long units_in_second) {
	for (int round = 0; round < 2; round++) {
		fd_set set;
		FD_ZERO(&set);
		FD_SET(ends[0], &set);
		long left[2] = {1, units_in_second / 2};
		if (round == 1)
			write_after(200);
		report("select", syscall(number, ends[0] + 1, &set, NULL, NULL, left, NULL));
		report("in set", FD_ISSET(ends[0], &set));
		report("left", left[0] * units_in_second + left[1]);
	}
}

static void case_select(void) { select_twice(SYS_select, MILLION); }
static void case_pselect(void) { select_twice(SYS_pselect6, BILLION); }

static void case_wait_with_mask(void) {
	sigset_t none, after;
	sigemptyset(&none);
	block(SIGUSR1);
	handle(SIGUSR1, report_signal);
	report("ppoll", ppoll(NULL, 0, SPAN(100), &none));
	sigprocmask(SIG_BLOCK, NULL, &after);
	report("blocked", sigismember(&after, SIGUSR1));
	signal_after(100, SIGUSR1);
	report("pselect", pselect(0, NULL, NULL, NULL, SPAN(1000), &none));
}

static void case_epoll(void) {
	int epoll = epoll_of(ends[0]);
	sigset_t mask = block(SIGUSR1);
	report("epoll_wait", epoll_wait(epoll, &event, 1, 100));
	report("epoll_pwait", epoll_pwait(epoll, &event, 1, 100, &mask));
	report("epoll_pwait2", syscall(EPOLL_PWAIT2, epoll, &event, 1, &(struct timespec){0, 500}, NULL, 8));
	write_after(100);
	report("epoll_wait", epoll_wait(epoll, &event, 1, 1000));
}

static sem_t semaphore;

static void *post_after(void *ms) {
	nap((long)ms);
	sem_post(&semaphore);
	return NULL;
}

static void case_futex(void) {
	int word = 0;
	report("relative", syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, SPAN(100)));
	report("changed", syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 1, SPAN(100)));
	pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
	pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
	pthread_mutex_lock(&mutex);
	report("condition", with_errno(pthread_cond_timedwait(&condition, &mutex, INSTANT(1000))));
	sem_init(&semaphore, 0, 0);
	report("semaphore", sem_timedwait(&semaphore, INSTANT(2000)));
	report("past", sem_timedwait(&semaphore, INSTANT(1000)));
	start_thread(post_after, 100);
	report("posted", sem_timedwait(&semaphore, INSTANT(9000)));
}

static void case_sigtimedwait(void) {
	sigset_t set = block(SIGUSR1);
	report("sigtimedwait", sigtimedwait(&set, NULL, SPAN(100)));
	signal_after(100, SIGUSR1);
	report("sigtimedwait", sigtimedwait(&set, NULL, SPAN(1000)));
}

static void case_sleep(void) {
	report("nanosleep", syscall(SYS_nanosleep, SPAN(100), NULL));
	report("relative", clock_nanosleep(CLOCK_MONOTONIC, 0, SPAN(100), NULL));
	report("absolute", clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, INSTANT(3600000), NULL));
}

static void case_sleep_again(void) {
	struct timespec period = {1, 0};
	report("nanosleep", nanosleep(&period, &period));
	signal_after(100, SIGWINCH);
	report("nanosleep", nanosleep(&period, &period));
	report("nanosleep", nanosleep(&period, &period));
}

static void case_bad_arguments(void) {
	report("fraction", nanosleep(&(struct timespec){0, BILLION}, NULL));
	report("negative", ppoll(NULL, 0, &(struct timespec){-1, 0}, NULL));
	report("address", syscall(SYS_nanosleep, 8, NULL));
	report("descriptor", epoll_wait(99, &event, 1, 100));
	report("no timerfd", timerfd_settime(ends[0], 0, SETTING(SPAN(1), SPAN(0)), NULL));
	report("no timer", syscall(SYS_timer_delete, 3));
}

// Signals

static void case_handled_signal(void) {
	handle(SIGUSR1, do_nothing);
	struct timespec left;
	signal_after(300, SIGUSR1);
	report("nanosleep", nanosleep(SPAN(1000), &left));
	report("left", nanoseconds(left));
	signal_after(300, SIGUSR1);
	report("poll", poll(NULL, 0, 1000));
	signal_after(300, SIGUSR1);
	report("epoll_wait", epoll_wait(epoll_of(ends[0]), &event, 1, 1000));
}

static void case_ignored_signal(void) {
	signal_after(300, SIGWINCH);
	signal_after(600, SIGWINCH);
	report("nanosleep", nanosleep(SPAN(1000), NULL));
	signal_after(300, SIGWINCH);
	report("select", select(0, NULL, NULL, NULL, TIMEVAL(1000)));
	signal_after(300, SIGWINCH);
	report("epoll_wait", epoll_wait(epoll_of(ends[0]), &event, 1, 1000));
	signal_after(300, SIGWINCH);
	report("futex", syscall(SYS_futex, &(int){0}, FUTEX_WAIT_PRIVATE, 0, SPAN(1000)));
}

static void case_endless_poll_after_broken_sleep(void) {
	handle(SIGUSR1, do_nothing);
	signal_after(100, SIGUSR1);
	signal_after(200, SIGWINCH);
	write_after(5000);
	report("nanosleep", nanosleep(SPAN(1000), NULL));
	report("poll", poll(READABLE(ends[0]), 1, -1));
}

static void case_endless_epoll(void) {
	signal_after(200, SIGWINCH);
	write_after(5000);
	report("epoll_wait", epoll_wait(epoll_of(ends[0]), &event, 1, -1));
}

// Clocks

static void case_clocks(void) {
	nap(2500);
	struct timespec spec;
	struct timeval val;
	clock_gettime(CLOCK_REALTIME, &spec);
	report("clock_gettime", nanoseconds(spec));
	gettimeofday(&val, NULL);
	report("gettimeofday", microseconds(val));
	report("time", time(NULL));
}

static void case_raw_clocks(void) {
	nap(2500);
	struct timespec spec;
	struct timeval val;
	time_t seconds;
	syscall(SYS_clock_gettime, CLOCK_BOOTTIME, &spec);
	report("clock_gettime", nanoseconds(spec));
	syscall(SYS_gettimeofday, &val, NULL);
	report("gettimeofday", microseconds(val));
	report("time", syscall(SYS_time, &seconds));
	report("stored", seconds);
	struct tms used = {1, 1, 1, 1};
	report("times", times(&used));
	report("used", used.tms_utime + used.tms_stime);
	struct sysinfo info;
	sysinfo(&info);
	report("uptime", info.uptime);
}

static void case_processor_clocks(void) {
	nap(1000);
	struct timespec used = {1, 1};
	report("clock", clock());
	clockid_t own;
	pthread_getcpuclockid(pthread_self(), &own);
	clock_gettime(own, &used);
	report("thread", nanoseconds(used));
	used.tv_sec = 1;
	syscall(SYS_clock_gettime, CLOCK_THREAD_CPUTIME_ID, &used);
	report("raw", nanoseconds(used));
	setitimer(ITIMER_PROF, &(struct itimerval){.it_value = {0, 1}}, NULL);
	report("nanosleep", nanosleep(SPAN(1000), NULL));
}

// Timers

static void case_alarm(void) {
	handle(SIGALRM, report_signal);
	report("alarm", alarm(5));
	nap(1000);
	report("alarm", alarm(2));
	pause();
	alarm(1);
	report("alarm", alarm(0));
	report("sleep", sleep(3));
}

static void case_setitimer(void) {
	handle(SIGALRM, report_signal);
	setitimer(ITIMER_REAL, &(struct itimerval){*TIMEVAL(200), *TIMEVAL(500)}, NULL);
	pause();
	pause();
	struct itimerval shown;
	getitimer(ITIMER_REAL, &shown);
	report("left", microseconds(shown.it_value));
	setitimer(ITIMER_REAL, &(struct itimerval){0}, &shown);
	report("interval", microseconds(shown.it_interval));
	report("sleep", sleep(1));
}

static void case_posix_timer(void) {
	sigset_t set = block(SIGRTMIN);
	struct sigevent how = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN, .sigev_value.sival_int = 42};
	timer_t timer;
	timer_create(CLOCK_MONOTONIC, &how, &timer);
	timer_settime(timer, TIMER_ABSTIME, SETTING(INSTANT(500), SPAN(200)), NULL);
	siginfo_t info;
	sigwaitinfo(&set, &info);
	report("value", info.si_value.sival_int);
	sigwaitinfo(&set, &info);
	report("from a timer", info.si_code == SI_TIMER);
	report("overrun", timer_getoverrun(timer));
	struct itimerspec shown;
	timer_gettime(timer, &shown);
	report("left", nanoseconds(shown.it_value));
	timer_delete(timer);
	report("deleted", sigtimedwait(&set, NULL, SPAN(1000)));
}

static void case_posix_overrun(void) {
	sigset_t set = block(SIGALRM);
	timer_t timer;
	timer_create(CLOCK_MONOTONIC, NULL, &timer);
	timer_settime(timer, 0, SETTING(SPAN(100), SPAN(100)), NULL);
	nap(450);
	for (int i = 0; i < 2; i++) {
		sigwaitinfo(&set, NULL);
		report("overrun", timer_getoverrun(timer));
	}
}

static void report_and_post(union sigval value) {
	report("called", value.sival_int);
	sem_post(&semaphore);
}

static void case_posix_timer_thread(void) {
	sem_init(&semaphore, 0, 0);
	struct sigevent how = {.sigev_notify = SIGEV_THREAD, .sigev_value.sival_int = 7};
	how.sigev_notify_function = report_and_post;
	timer_t timer;
	timer_create(CLOCK_REALTIME, &how, &timer);
	timer_settime(timer, 0, SETTING(SPAN(500), SPAN(200)), NULL);
	sem_wait(&semaphore);
	sem_wait(&semaphore);
}

static int timerfd(int flags, struct itimerspec *setting) {
	int fd = timerfd_create(CLOCK_MONOTONIC, 0);
	timerfd_settime(fd, flags, setting, NULL);
	return fd;
}

static void report_expiries(int fd) {
	uint64_t count;
	report("expiries", read(fd, &count, sizeof count) < 0 ? -1 : (long)count);
}

static void case_timerfd_periodic(void) {
	int fd = timerfd(0, SETTING(SPAN(500), SPAN(200)));
	report_expiries(fd);
	report_expiries(fd);
	nap(700);
	report_expiries(fd);
	struct itimerspec shown;
	timerfd_gettime(fd, &shown);
	report("left", nanoseconds(shown.it_value));
	report("interval", nanoseconds(shown.it_interval));
}

static void case_timerfd_absolute(void) {
	nap(100);
	report_expiries(timerfd(TFD_TIMER_ABSTIME, SETTING(INSTANT(1000), SPAN(0))));
	int begun = timerfd(TFD_TIMER_ABSTIME, SETTING(INSTANT(0), SPAN(300)));
	report_expiries(begun);
	report_expiries(begun);
}

static void case_timerfd_set_again(void) {
	int fd = timerfd(0, SETTING(SPAN(100), SPAN(100)));
	nap(250);
	report("bad setting", timerfd_settime(fd, 0, SETTING(SPAN(-1000), SPAN(0)), NULL));
	report("poll", poll(READABLE(fd), 1, 0));
	struct itimerspec old;
	timerfd_settime(fd, 0, SETTING(SPAN(0), SPAN(0)), &old);
	report("was left", nanoseconds(old.it_value));
	report("poll", poll(READABLE(fd), 1, 1000));
	for (int i = 0; i < 2; i++) {
		timerfd_settime(fd, 0, SETTING(SPAN(100), SPAN(0)), NULL);
		report_expiries(fd);
	}
}

static void case_timerfd_duplicated(void) {
	int fd = timerfd(0, SETTING(SPAN(500), SPAN(0)));
	int copy = dup(fd);
	close(fd);
	// This one takes the number of the first.
	int other = timerfd(0, SETTING(SPAN(900), SPAN(0)));
	report_expiries(copy);
	report_expiries(other);
}

static void case_timerfd_in_epoll(void) {
	int fd = timerfd(0, SETTING(SPAN(500), SPAN(200)));
	int epoll = epoll_of(fd);
	report("epoll_wait", epoll_wait(epoll, &event, 1, -1));
	close(fd);
	report("closed", epoll_wait(epoll, &event, 1, 1000));
}

static void case_timerfd_after_fork(void) {
	int fd = timerfd(0, SETTING(SPAN(500), SPAN(200)));
	if (fork() == 0) {
		report_expiries(fd);
		report_expiries(fd);
		return;
	}
	close(fd);
	wait(NULL);
}

// A descriptor that is on its way through a socket is in no process.
static void case_timerfd_in_transit(void) {
	int fd = timerfd(0, SETTING(SPAN(100), SPAN(100)));
	_Alignas(struct cmsghdr) char room[CMSG_SPACE(sizeof fd)];
	struct msghdr message = {.msg_iov = &(struct iovec){&(char){0}, 1}, .msg_iovlen = 1};
	message.msg_control = room;
	message.msg_controllen = sizeof room;
	struct cmsghdr *rights = CMSG_FIRSTHDR(&message);
	*rights = (struct cmsghdr){.cmsg_len = CMSG_LEN(sizeof fd), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
	memcpy(CMSG_DATA(rights), &fd, sizeof fd);
	sendmsg(ends[1], &message, 0);
	close(fd);
	nap(250);
	recvmsg(ends[0], &message, 0);
	memcpy(&fd, CMSG_DATA(rights), sizeof fd);
	timerfd_settime(fd, 0, SETTING(SPAN(100), SPAN(0)), NULL);
	report_expiries(fd);
}

// Sockets

static void limit(int fd, int option, long ms) {
	setsockopt(fd, SOL_SOCKET, option, TIMEVAL(ms), sizeof(struct timeval));
}

static long receive(void) { return recv(ends[0], &(char){0}, 1, 0); }

static void case_receive_timeout(void) {
	limit(ends[0], SO_RCVTIMEO, 2000);
	struct timeval shown[2];
	socklen_t length = sizeof shown;
	getsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, shown, &length);
	report("timeout", microseconds(shown[0]));
	report("length", length);
	report("recv", receive());
	write_after(500);
	report("recv", receive());
	report("recv", receive());
	limit(ends[0], SO_RCVTIMEO, 0);
	write_after(5000);
	report("recv", receive());
}

static void case_receive_timeout_and_signals(void) {
	limit(ends[0], SO_RCVTIMEO, 2000);
	signal_after(300, SIGWINCH);
	signal_after(600, SIGWINCH);
	report("ignored", receive());
	handle(SIGUSR1, do_nothing);
	signal_after(300, SIGUSR1);
	report("handled", receive());
	report("recv", receive());
}

static void *read_request_after(void *ms) {
	nap((long)ms);
	read(ends[1], &(char){0}, 1);
	return NULL;
}

// When the peer takes the request, the kernel wakes the receiver, which finds nothing and sleeps again.
static void case_receive_timeout_after_request(void) {
	limit(ends[0], SO_RCVTIMEO, 2000);
	write(ends[0], "x", 1);
	start_thread(read_request_after, 500);
	report("recv", receive());
}

static void case_receive_all_timeout(void) {
	limit(ends[0], SO_RCVTIMEO, 2000);
	write(ends[1], "x", 1);
	report("recv", recv(ends[0], (char[2]){0}, 2, MSG_WAITALL));
}

static void case_send_timeout(void) {
	static char data[4096];
	while (send(ends[1], data, sizeof data, MSG_DONTWAIT) > 0) {}
	limit(ends[1], SO_SNDTIMEO, 1000);
	report("send", send(ends[1], data, sizeof data, 0));
	signal_after(300, SIGWINCH);
	report("ignored signal", send(ends[1], data, sizeof data, 0));
}

static void case_accept_and_connect_timeouts(void) {
	struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
	socklen_t length = sizeof address;
	int listener = socket(AF_INET, SOCK_STREAM, 0);
	bind(listener, (struct sockaddr *)&address, length);
	getsockname(listener, (struct sockaddr *)&address, &length);
	// The queue has room for one connection.
	listen(listener, 0);
	limit(listener, SO_RCVTIMEO, 3000);
	report("accept", accept(listener, NULL, NULL));
	for (int i = 0; i < 2; i++) {
		int client = socket(AF_INET, SOCK_STREAM, 0);
		limit(client, SO_SNDTIMEO, 1000);
		report("connect", connect(client, (struct sockaddr *)&address, length));
	}
}

static void case_local_connect_timeout(void) {
	struct sockaddr_un address = {.sun_family = AF_UNIX};
	socklen_t length = sizeof address;
	int listener = socket(AF_UNIX, SOCK_STREAM, 0);
	// With no name the kernel picks one.
	bind(listener, (struct sockaddr *)&address, sizeof address.sun_family);
	getsockname(listener, (struct sockaddr *)&address, &length);
	listen(listener, 0);
	for (int i = 0; i < 2; i++) {
		int client = socket(AF_UNIX, SOCK_STREAM, 0);
		limit(client, SO_SNDTIMEO, 1000);
		report("connect", connect(client, (struct sockaddr *)&address, length));
	}
}

// Chance

static void print_octets(const unsigned char *octets) {
	for (int i = 0; i < 16; i++)
		printf("%02x", octets[i]);
	printf("\n");
}

static void print_device(int fd) {
	unsigned char octets[16] = {0};
	read(fd, octets, sizeof octets);
	print_octets(octets);
}

static void print_getrandom(void) {
	unsigned char octets[16] = {0};
	getrandom(octets, sizeof octets, 0);
	print_octets(octets);
}

static void case_chance(void) {
	print_octets((unsigned char *)getauxval(AT_RANDOM));
	print_device(open("/dev/urandom", O_RDONLY));
	print_device(syscall(SYS_open, "/dev/random", O_RDONLY));
	if (fork() != 0)
		wait(NULL);
	print_getrandom();
}

// Processes and threads

static void report_end(void) {
	int status;
	wait(&status);
	report("child", WEXITSTATUS(status));
}

static void case_nap(void) { report("nanosleep", nanosleep(SPAN(1000), NULL)); }

static void case_fork(void) {
	handle(SIGALRM, report_signal);
	nap(100);
	alarm(1);
	if (fork() == 0) {
		report("no alarm", sleep(2));
		_exit(3);
	}
	pause();
	report_end();
}

#define SELF(name) ((char *[]){arguments[0], name, NULL})

static void case_spawn(void) {
	nap(100);
	posix_spawn(&(pid_t){0}, arguments[0], NULL, NULL, SELF("nap"), environ);
	report_end();
	char **nap_case = SELF("nap");
	if (vfork() == 0)
		_exit(execv(arguments[0], nap_case));
	report_end();
}

static void case_await_alarm(void) {
	handle(SIGALRM, report_signal);
	pause();
}

static void *execute_after(void *ms) {
	nap((long)ms);
	execv(arguments[0], SELF("await_alarm"));
	return NULL;
}

// An alarm outlives exec. POSIX timers and other threads do not.
static void case_exec(void) {
	alarm(3);
	timer_t timer;
	timer_create(CLOCK_MONOTONIC, NULL, &timer);
	timer_settime(timer, 0, SETTING(SPAN(2000), SPAN(0)), NULL);
	start_thread(execute_after, 100);
	case_nap();
}

static void *report_after(void *ms) {
	nap((long)ms);
	report("thread", (long)ms);
	return NULL;
}

static void case_threads(void) {
	pthread_t slow = start_thread(report_after, 300);
	start_thread(report_after, 100);
	start_thread(report_after, 9000);
	report("join", with_errno(pthread_timedjoin_np(slow, NULL, INSTANT(200))));
	report("join", pthread_join(slow, NULL));
}

static void *read_timerfd(void *fd) {
	int copy = dup((long)fd);
	close((long)fd);
	report_expiries(copy);
	report_expiries(timerfd(0, SETTING(SPAN(100), SPAN(0))));
	return NULL;
}

static void case_first_thread_ends(void) {
	start_thread(report_after, 100);
	start_thread(read_timerfd, timerfd(0, SETTING(SPAN(500), SPAN(0))));
	pthread_exit(NULL);
}

static void case_family(void) {
	timerfd(0, SETTING(SPAN(100), SPAN(100)));
	fork();
	fork();
	start_thread(report_after, 9000);
	alarm(9);
	printf("%d\n", getpid());
	pause();
}

static void case_await_signal(void) {
	handle(SIGUSR1, report_signal);
	pause();
	report("sleep", sleep(5));
}

static void case_pretences(void) {
	cpu_set_t set;
	memset(&set, 0xff, sizeof set);
	report("sched_setaffinity", sched_setaffinity(0, sizeof set, &set));
	sched_getaffinity(0, sizeof set, &set);
	report("processors", CPU_COUNT(&set));
	report("io_uring_setup", syscall(SYS_io_uring_setup, 0, NULL));
}

// Spins

static void spin_until(long deadline, int fd) {
	while (now() < deadline)
		poll(READABLE(fd), 1, (deadline - now()) / MILLION);
	report("reached", deadline);
}

static void case_truncating_spin(void) {
	spin_until(10750000, ends[0]);
	spin_until(31234000, ends[0]);
}

static void case_ready_spin(void) {
	write(ends[1], "x", 1);
	const long deadline = 750000;
	while (now() < deadline)
		poll(READABLE(ends[0]), 1, 0);
	report("reached", deadline);
}

static void case_drain(void) {
	char octet;
	write(ends[1], "xxxxxxxxxx", 10);
	while (poll(READABLE(ends[0]), 1, 0) > 0)
		read(ends[0], &octet, 1);
	report("drained", 0);
}

static void case_busy_spin(void) {
	while (now() < BILLION) {}
}

// Refusals

// case_call makes the call with the number given, and a timeout in the argument given. All else is invalid.
static void case_call(void) {
	long given[6] = {-1};
	given[atoi(arguments[3])] = (long)SPAN(1);
	report("call", syscall(atol(arguments[2]), given[0], given[1], given[2], given[3], given[4], given[5]));
}

static void case_timestamps(void) { setsockopt(ends[0], SOL_SOCKET, SO_TIMESTAMP, &(int){1}, sizeof(int)); }
static void case_priority_lock(void) { syscall(SYS_futex, &(int){0}, FUTEX_LOCK_PI, 0, INSTANT(1)); }
static void case_processor_sleep(void) { clock_nanosleep(CLOCK_PROCESS_CPUTIME_ID, 0, SPAN(1), NULL); }
static void case_stop(void) { raise(SIGSTOP); }

#define CASE(name) {#name, case_##name}

static const struct {
	const char *name;
	void (*run)(void);
} cases[] = {
	CASE(poll),
	CASE(ppoll),
	CASE(select),
	CASE(pselect),
	CASE(wait_with_mask),
	CASE(epoll),
	CASE(futex),
	CASE(sigtimedwait),
	CASE(sleep),
	CASE(sleep_again),
	CASE(bad_arguments),
	CASE(handled_signal),
	CASE(ignored_signal),
	CASE(endless_poll_after_broken_sleep),
	CASE(endless_epoll),
	CASE(clocks),
	CASE(raw_clocks),
	CASE(processor_clocks),
	CASE(alarm),
	CASE(setitimer),
	CASE(posix_timer),
	CASE(posix_overrun),
	CASE(posix_timer_thread),
	CASE(timerfd_periodic),
	CASE(timerfd_absolute),
	CASE(timerfd_set_again),
	CASE(timerfd_duplicated),
	CASE(timerfd_in_epoll),
	CASE(timerfd_after_fork),
	CASE(timerfd_in_transit),
	CASE(receive_timeout),
	CASE(receive_timeout_and_signals),
	CASE(receive_timeout_after_request),
	CASE(receive_all_timeout),
	CASE(send_timeout),
	CASE(accept_and_connect_timeouts),
	CASE(local_connect_timeout),
	CASE(chance),
	CASE(nap),
	CASE(fork),
	CASE(spawn),
	CASE(await_alarm),
	CASE(exec),
	CASE(threads),
	CASE(first_thread_ends),
	CASE(family),
	CASE(await_signal),
	CASE(pretences),
	CASE(truncating_spin),
	CASE(ready_spin),
	CASE(drain),
	CASE(busy_spin),
	CASE(call),
	CASE(timestamps),
	CASE(priority_lock),
	CASE(processor_sleep),
	CASE(stop),
};

int main(int count, char **given) {
	arguments = given;
	setvbuf(stdout, NULL, _IOLBF, 0);
	socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
	for (size_t i = 0; count > 1 && i < sizeof cases / sizeof *cases; i++) {
		if (strcmp(cases[i].name, given[1]) == 0) {
			cases[i].run();
			return 0;
		}
	}
	return 2;
}
