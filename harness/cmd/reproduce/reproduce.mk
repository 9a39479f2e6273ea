# `make reproduce` runs the papers' evaluations and prints the tables of docs/evidence.
# It continues where it was stopped. To measure again, remove REPRODUCE_OUT or name another.
DATA ?= data
REPRODUCE_OUT ?= results/reproduction
REPRODUCED := lisf-table-1 ofib-abilene ofib-geant ofib-rocketfuel lisf-abilene lisf-rocketfuel \
	lisf-one-delay lisf-single-failures lisf-multiple-failures increments-table-3 all-modes \
	then-and-now then-and-now-public then-and-now-timing

.PHONY: data reproduce
data:
	go run -tags tools ./harness/cmd/fetchdata "$(DATA)"

reproduce: build data
	@for name in $(REPRODUCED); do \
		echo "== $$name" >&2; \
		bin/microloop run $$name --runtime sim --data "$(DATA)" --out "$(REPRODUCE_OUT)/$$name" --resume >/dev/null || exit; \
	done
	go run -tags tools ./harness/cmd/reproduce "$(REPRODUCE_OUT)" >"$(REPRODUCE_OUT)/tables.md"
	@cat "$(REPRODUCE_OUT)/tables.md"
