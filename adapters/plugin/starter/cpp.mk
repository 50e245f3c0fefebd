CXXFLAGS ?= -std=c++17 -O2 -g -Wall -Wextra

# Add your package's sources to the first line, or its library to LDLIBS.
plugin.so: plugin.cpp bddtrace_plugin.hpp bddtrace_plugin.h
	$(CXX) $(CPPFLAGS) $(CXXFLAGS) -shared -fPIC -fvisibility=hidden $(LDFLAGS) -o $@ $(filter %.cpp,$^) $(LDLIBS)

.PHONY: clean
clean:
	rm -f plugin.so
