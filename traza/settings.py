"""Django settings. docs/operations.md lists the environment variables."""

from importlib.resources import files
from typing import Any

import environ
from django.contrib.messages import constants as messages
from django.core.exceptions import ImproperlyConfigured

from traza.basic_settings import *  # noqa: F403
from traza.basic_settings import ASSETS
from traza.installation import addresses, datafolder

env = environ.Env()

DATA_FOLDER = datafolder.locate()
DATA_FOLDER.mkdir(parents=True, exist_ok=True, mode=0o700)
SECRET_KEY = datafolder.secret_key(DATA_FOLDER)
DEBUG = env.bool("TRAZA_DEBUG", default=False)

DATABASES: dict[str, dict[str, Any]]
DATABASE_URL = env.str("DATABASE_URL", default="")
if DATABASE_URL:
    addresses.require_postgresql(DATABASE_URL)
    DATABASES = {
        "default": env.db_url_config(DATABASE_URL) | {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
    }
    # So that a database host that has vanished does not hang a page. The address can set others.
    DATABASES["default"]["OPTIONS"] = {
        "connect_timeout": 10,
        "keepalives_idle": 30,
        "keepalives_interval": 10,
        "keepalives_count": 3,
        "tcp_user_timeout": 30_000,
        **DATABASES["default"].get("OPTIONS", {}),
    }
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_FOLDER / "traza.sqlite3",
            "CONN_MAX_AGE": 60,
            "OPTIONS": {
                # SQLite has no row locks: a transaction takes the write lock at once, and others wait for it.
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
                # FULL, so that a reading shown as saved survives a power cut.
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
            },
        }
    }

REDIS_URL = env.str("REDIS_URL", default="")
if REDIS_URL and not DATABASE_URL:
    raise ImproperlyConfigured(
        "REDIS_URL needs DATABASE_URL too: Celery workers share a PostgreSQL database."
    )

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *addresses.hosts(env.str("TRAZA_HOSTS", default=""))]
PUBLIC_URL = addresses.public_url(env.str("TRAZA_URL", default=""))
if PUBLIC_URL:
    ALLOWED_HOSTS.append(addresses.host_of(PUBLIC_URL))
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
    if PUBLIC_URL.startswith("https:"):
        SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
        SECURE_REDIRECT_EXEMPT = ["^healthz$"]
        SECURE_HSTS_SECONDS = 365 * 24 * 3600
        SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "ninja",
    "lab.pages",
    "lab.audit",
    "lab.accounts",
    "lab.documents",
    "lab.equipment",
    "lab.procedures",
    "lab.simulations",
    "lab.measurements",
    "lab.quality",
    "certificates",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "traza.serving.http_guards.ContentPolicy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "traza.serving.database_faults.FaultPages",
    "traza.serving.database_faults.SignInMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "traza.serving.http_guards.BodyLimit",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "lab.accounts.middleware.current_person",
    "traza.freshness.Freshness",
]
ROOT_URLCONF = "traza.urls"
WSGI_APPLICATION = "traza.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "lab.accounts.middleware.page_context",
                "traza.pages.navigation.page_context",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "lab.pages.templatetags.figures",
                "lab.pages.templatetags.parts",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
# The style sheet's names for the colours of a notice.
MESSAGE_TAGS = {messages.SUCCESS: "good", messages.WARNING: "warn", messages.ERROR: "bad"}

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static", ("fonts", str(files("font_source_sans_pro") / "files"))]
WHITENOISE_USE_FINDERS = True
# File names carry no hash, so browsers revalidate: an upgrade never meets yesterday's script.
WHITENOISE_MAX_AGE = 0

AUTHENTICATION_BACKENDS = ["lab.accounts.backends.CurrentAccessBackend"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign_in"
LOGIN_REDIRECT_URL = "home"
# Longer than any idle time-out that a laboratory can set. Activity renews it.
SESSION_COOKIE_AGE = 24 * 3600

# A 122-piece set of gauge blocks posts about a thousand cells.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
DATA_UPLOAD_MAX_NUMBER_FILES = 10

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "fontTools": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
