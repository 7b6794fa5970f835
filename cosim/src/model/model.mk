# Links Verilator's model and the shim into one shared library. Runs in Verilator's output folder.

include Vms8701.mk

# The path comes through the environment, so that it may hold any character.
override CXX = "$$MS8701_CXX"
override OPT_FAST = -O2
# Verilator's own library does next to nothing in a cycle, and is slow to optimize.
override OPT_GLOBAL = -O0
# Hidden symbols keep the models of one process apart.
CXXFLAGS += -fPIC -fvisibility=hidden

OBJECTS = $(VK_OBJS) $(VK_GLOBAL_OBJS) shim.o
$(info objects: $(words $(OBJECTS)))

.PHONY: $(OBJECTS:=.report)
$(OBJECTS:=.report): %.report: %
	echo compiled: $<

model.so: $(OBJECTS:=.report)
	$(CXX) -shared -o $@ $(OBJECTS) $(LDFLAGS) $(LDLIBS)
