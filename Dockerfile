# `python -m tools.replay_image` runs these steps without Docker. See docs/operation/installing.md.
FROM python:3.11-slim AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /src
RUN python -m venv /opt/hotovnist
# The dependencies come first, so that a change to the code reuses their layer.
COPY requirements.txt ./
# num2words needs docopt, which is pure Python and has no wheel.
RUN /opt/hotovnist/bin/pip install --quiet --only-binary :all: --no-binary docopt -r requirements.txt
COPY . ./
RUN /opt/hotovnist/bin/pip install --quiet --no-deps . && /opt/hotovnist/bin/pip check

FROM python:3.11-slim
# The program belongs to root; the server's user can write only its data.
COPY --from=build /opt/hotovnist /opt/hotovnist
RUN install -d -o 10001 -g 10001 -m 700 /data
ENV PATH=/opt/hotovnist/bin:$PATH HOTOVNIST_DATA=/data PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
# http.client, because it ignores proxy settings and follows no redirect.
HEALTHCHECK --interval=15s --timeout=5s --start-period=120s --retries=3 \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000, timeout=4); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
STOPSIGNAL SIGTERM
ENTRYPOINT ["hotovnist"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
