# docker compose up --build --scale lab=4, then open http://localhost:8080
services:
  lab:
    build: .
    environment:
      PREDPREY_REDIS_URL: redis://cache:6379/0
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    deploy:
      replicas: 2
    restart: unless-stopped

  cache:
    image: redis:7-alpine
    command: redis-server --maxmemory 256mb --maxmemory-policy allkeys-lru --save "" --appendonly no
    restart: unless-stopped

  proxy:
    image: nginx:stable-alpine
    volumes: ["./deploy/nginx.conf:/etc/nginx/conf.d/default.conf:ro"]
    ports: ["8080:8080"]
    depends_on:
      lab:
        condition: service_healthy
    restart: unless-stopped
