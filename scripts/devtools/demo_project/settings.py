import json
import os

INSTALLED_APPS = ["legacy"]
DATABASES = {"default": json.loads(os.environ["DEMO_DATABASE"])}
