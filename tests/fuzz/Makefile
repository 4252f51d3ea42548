# libFuzzer targets for the parsers, under AddressSanitizer and UndefinedBehaviorSanitizer.
# Run from the project's root: `make fuzz [ONLY=table] [FUZZ_SECONDS=600]`. Findings land in build/fuzz/.
ONLY ?= expression equation plotfile table label netcdf zarr ensight openfoam
FUZZ_SECONDS ?= 600
OUT := build/fuzz
FLAGS := -std=c++20 -O1 -gline-tables-only -Iinclude -Isrc -D_GLIBCXX_ASSERTIONS \
         -fsanitize=fuzzer,address,undefined,float-cast-overflow -fno-sanitize-recover=all
objects = $(patsubst %,$(OUT)/%.o,$(1))

.PHONY: all
.SECONDARY:
all: $(ONLY:%=run-%)

run-%: $(OUT)/%
	mkdir -p $<.corpus
	$< $<.corpus tests/fuzz/seeds/$* -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -timeout=60 \
	  -artifact_prefix=$<- -print_final_stats=1

$(OUT)/expression: $(call objects,src/graph/expression)
$(OUT)/equation: $(call objects,src/chemistry/readers/equation)
$(OUT)/plotfile: $(call objects,$(addprefix src/,io/readers/plotfile_header io/arrays/array io/arrays/transfer core/boxes core/view))
$(OUT)/openfoam: LDLIBS := -lz
$(OUT)/openfoam: $(call objects,$(addprefix src/io/readers/openfoam/,cell_map dictionary dimensions face_list \
  field_head field_values header inflater lattice list mesh patches scanner unpacked) \
  $(addprefix src/,io/arrays/array io/arrays/binary io/arrays/transfer io/dataset/stored_units core/boxes core/view))
$(OUT)/table: $(call objects,src/io/readers/text_table src/io/dataset/names src/io/dataset/stored_units)
$(OUT)/label: $(call objects,src/figure/typeset src/core/markup)
ARRAYS := $(call objects,$(addprefix src/,io/arrays/array io/arrays/binary io/arrays/transfer core/boxes core/view))
$(OUT)/netcdf: $(ARRAYS) $(call objects,src/io/readers/cf/classic_header)
$(OUT)/zarr: $(ARRAYS) $(call objects,$(addprefix src/io/,readers/cf/zarr_metadata readers/cf/zarr_codecs wrappers/codecs))
$(OUT)/zarr: LDLIBS := $(shell pkg-config --libs blosc liblzf libzstd liblz4 zlib)
$(OUT)/src/io/wrappers/codecs.o: FLAGS += $(shell pkg-config --cflags liblzf)
$(OUT)/ensight: $(ARRAYS) $(call objects,$(addprefix src/io/,readers/ensight/case_file readers/ensight/data_files arrays/gaps))

$(ONLY:%=$(OUT)/%): $(OUT)/%: $(call objects,tests/fuzz/% tests/fuzz/entry $(addprefix src/core/,text settings file input_files units))
	clang++ $(FLAGS) $^ -lfmt $(LDLIBS) -o $@

$(OUT)/%.o: %.cpp
	@mkdir -p $(@D)
	clang++ $(FLAGS) -MMD -c $< -o $@

-include $(shell find $(OUT) -name '*.d' 2>/dev/null)
