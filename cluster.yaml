# A Ray cluster on your own machines. docs/cluster.md gives the steps.
# Fill in the addresses and the login, and run `ray up cluster.yaml` from this folder.
# Each machine needs SSH, rsync, and as `python3` the same Python (3.11 to 3.13) with venv.
cluster_name: cutexp

provider:
  type: local
  head_ip: HEAD_ADDRESS
  worker_ips: [WORKER_ADDRESS_1, WORKER_ADDRESS_2]

auth:
  ssh_user: YOUR_USER
  ssh_private_key: ~/.ssh/id_ed25519  # Ray copies it to the head, which logs in to the workers

file_mounts:
  ~/cutexp/source: .  # the package is not on PyPI, so this checkout is what gets installed
  ~/.ray/auth_token: ~/.ray/auth_token  # made by `ray get-auth-token --generate`
rsync_exclude: ["**/.git", "**/.venv", "**/outputs", "**/mlartifacts", "**/mlflow.db*"]
rsync_filter: [.gitignore]

setup_commands:
  - test -d ~/cutexp/venv || (python3 -m venv ~/cutexp/venv && ~/cutexp/venv/bin/pip install uv)
  - cd ~/cutexp/source && ../venv/bin/uv pip install --python ../venv -r requirements.lock
  - chmod 600 ~/.ray/auth_token
  # Ray's own commands, such as `ray down`, find the environment through ~/.bashrc.
  - |
    cat > ~/cutexp/env <<'END'
    export PATH=~/cutexp/venv/bin:$PATH RAY_AUTH_MODE=token
    export RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=disabled RAY_worker_niceness=0
    export MLFLOW_DISABLE_TELEMETRY=true DO_NOT_TRACK=true MLFLOW_MODEL_CATALOG_URI=
    END
    grep -qs cutexp/env ~/.bashrc || echo '. ~/cutexp/env' >> ~/.bashrc

# Each node announces the address at which SSH reached it. Jobs run on the head, in ~/cutexp, and
# inherit MLflow's address. MLflow and Ray's dashboard listen on loopback: use a tunnel.
# Ray's newer autoscaler counts the head as a worker here, and would leave one machine out.
head_start_ray_commands:
  - . ~/cutexp/env && ray stop
  - >-
    . ~/cutexp/env && cd ~/cutexp && MLFLOW_SERVER_ENABLE_JOB_EXECUTION=false
    setsid -f flock -n mlflow.lock env PATH=$HOME/cutexp/venv/bin
    mlflow server --host 127.0.0.1 --port 5000 --workers 1
    --backend-store-uri sqlite:///mlflow.db --artifacts-destination mlartifacts
    </dev/null >>mlflow.log 2>&1
  - >-
    . ~/cutexp/env && cd ~/cutexp && MLFLOW_TRACKING_URI=http://127.0.0.1:5000
    RAY_enable_autoscaler_v2=0
    ray start --head --port=6379 --node-ip-address=$(echo $SSH_CONNECTION | cut -d' ' -f3)
    --dashboard-host=127.0.0.1 --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - . ~/cutexp/env && ray stop
  - >-
    . ~/cutexp/env && cd ~/cutexp &&
    ray start --address=$RAY_HEAD_IP:6379 --node-ip-address=$(echo $SSH_CONNECTION | cut -d' ' -f3)
