# After `make image`:
#
#   docker compose run --rm microloop                    # the demo
#   docker compose run --rm microloop run my-study.yaml  # or any other command
#
# The current folder, or MICROLOOP_WORK, is mounted: files are read from it and results written to it.
# The routers are containers beside this one, so it needs the engine's socket.
services:
  microloop:
    image: microloop:latest
    network_mode: none
    volumes:
      - /var/run/docker.sock:/var/run/docker.sock
      - ${MICROLOOP_WORK:-.}:/work
