# Any image with Python 3.11 or later, and its venv module, will do.
ARG BASE=docker.io/library/python:3.11-slim
FROM ${BASE}

WORKDIR /srv/lab
COPY requirements.txt ./
RUN python3 -m venv /opt/venv \
 && /opt/venv/bin/pip install --no-cache-dir -r requirements.txt \
 && /opt/venv/bin/pip uninstall --yes pip

COPY app.py gunicorn.conf.py ./
COPY assets assets
COPY dashboard dashboard
COPY models models
RUN /opt/venv/bin/python -m compileall -q . && chmod -R a+rX .

ENV PATH=/opt/venv/bin:/usr/local/bin:/usr/bin:/bin PORT=8050 PYTHONUNBUFFERED=1
USER 10001:10001
EXPOSE 8050
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import os, urllib.request as u; u.build_opener(u.ProxyHandler({})).open(f'http://127.0.0.1:{os.environ[\"PORT\"]}/healthz')"]
# With PORT set, gunicorn listens on it on every interface. It drains on SIGTERM.
CMD ["gunicorn", "app:server"]
