CFLAGS ?= -O2 -g -Wall -Wextra -Wno-unused-parameter

# Add your package's sources to the first line, or its library to LDLIBS.
plugin.so: plugin.c bddtrace_plugin.h
	$(CC) $(CPPFLAGS) $(CFLAGS) -shared -fPIC -fvisibility=hidden $(LDFLAGS) -o $@ $(filter %.c,$^) $(LDLIBS)

.PHONY: clean
clean:
	rm -f plugin.so
