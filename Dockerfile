FROM python:3.13-slim AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /src
# The libraries come first, so that a change to Moim does not install them again.
COPY requirements.txt .
RUN python -m venv /opt/moim && /opt/moim/bin/pip install -r requirements.txt
COPY . .
RUN /opt/moim/bin/pip install --no-deps .

FROM python:3.13-slim
RUN useradd --uid 10001 --home-dir /data moim && install -d -o moim -g moim -m 700 /data
COPY --from=build /opt/moim /opt/moim
ENV PATH=/opt/moim/bin:$PATH MOIM_HOST=0.0.0.0 MOIM_DATA=/data
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --start-period=2m CMD ["python", "-c", "import http.client, os, sys; c = http.client.HTTPConnection('127.0.0.1', int(os.getenv('MOIM_PORT') or 8000)); c.request('GET', '/readyz'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["moim"]
CMD ["serve"]
