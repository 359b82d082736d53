#![no_main]

omarest_fuzz::target!(omarest_fuzz::mime::check, omarest_fuzz::mime::sample);
