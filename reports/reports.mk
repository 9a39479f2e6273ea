.PHONY: typecheck picture

# Checks the report page's script against its JSDoc types.
typecheck:
	tsc --allowJs --checkJs --strict --noEmit --noUnusedLocals --noUnusedParameters --target es2021 --lib es2021,dom,dom.iterable \
		reports/internal/page/script/*.js reports/internal/page/script/*.d.ts

# Makes the README's picture from a run of the demo. It needs Chromium.
picture: build
	run=$$(mktemp -d) && trap 'rm -rf "$$run"' EXIT && \
		bin/microloop run --out "$$run" && \
		go run -tags tools ./reports/internal/picture "$$run/report.html" docs/loop.png
