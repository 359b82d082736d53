#![no_main]

omarest_fuzz::target!(omarest_fuzz::trees::check, omarest_fuzz::trees::sample);
