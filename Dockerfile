# `make image` builds the two static programs and then this.
FROM scratch
LABEL microloop=command
COPY microloop microloop-node /bin/
WORKDIR /work
ENTRYPOINT ["/bin/microloop"]
CMD ["run"]
