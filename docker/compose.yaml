# docker compose -f docker/compose.yaml up sim      MuJoCo, at http://127.0.0.1:8080
# docker compose -f docker/compose.yaml up gazebo   Gazebo 11, at http://127.0.0.1:8081
name: cheetah-locomotion

x-confined: &confined
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-full: &full
  <<: *confined
  image: cheetah-locomotion:full
  build: { context: .., dockerfile: docker/full.Dockerfile }
  profiles: [full]

services:
  sim:
    <<: *confined
    image: cheetah-locomotion:slim
    build: { context: .., dockerfile: docker/slim.Dockerfile }
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["kernels:/home/cheetah/.cache"]

  gazebo:
    <<: *full
    command: [cheetah, sim, --simulator, gazebo, --host, 0.0.0.0, --port, "8081"]
    ports: ["127.0.0.1:8081:8081"]

  # A shell with the host's X display, for rviz2 and gzclient: `docker compose ... run --rm ros`.
  ros:
    <<: *full
    command: [bash]
    environment: [DISPLAY, ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST]
    volumes: ["/tmp/.X11-unix:/tmp/.X11-unix:ro"]

volumes:
  kernels:
